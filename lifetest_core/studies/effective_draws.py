"""The effective sample size of many sets of chains at once. ArviZ takes them one by one, too slowly for a study."""

import numpy as np


def effective_draws(chains: np.ndarray) -> np.ndarray:
    """From draws of the shape (..., chains, length), by Geyer's initial monotone sequence on split chains."""
    length = chains.shape[-1] // 2
    halves = np.concatenate([chains[..., :length], chains[..., -length:]], axis=-2)
    means, padded = halves.mean(axis=-1), 1 << (2 * length - 1).bit_length()
    spectrum = np.fft.rfft(halves - means[..., None], padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=-2)
    covariance = np.fft.irfft(power, padded)[..., : length // 2 * 2] / length
    # Chains that disagree raise the variance, and with it every correlation.
    variance = covariance[..., :1] + means.var(axis=-1, ddof=1, keepdims=True)
    correlation = 1 - (covariance[..., :1] * length / (length - 1) - covariance) / variance
    correlation[..., 0] = 1
    pairs = np.minimum.accumulate(correlation[..., ::2] + correlation[..., 1::2], axis=-1)
    time = np.maximum(2 * np.maximum(pairs, 0).sum(axis=-1) - 1, 1)
    return np.nan_to_num(halves.shape[-2] * length / time, nan=1.0)
