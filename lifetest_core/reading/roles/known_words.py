"""The words that people use in headers and status cells, in lower case and without accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _words(
    "time times lifetime lifetimes life lives lifespan ttf tbf duration runtime uptime survtime futime stime mileage "
    "odometer distance tempo tiempo temps zeit ausfallzeit laufzeit lebensdauer betriebsdauer duree duracion vida "
    "tijd czas время наработка 时间 時間 寿命"
)
VAGUE_TIME = _words("age year month week day period interval")
TIME_UNITS = _words(
    "h hr hrs hour hours khours min mins minute minutes sec secs second seconds day days week weeks wk wks month "
    "months year years yr yrs cycle cycles kcycles kilocycles megacycles km kilometers kilometres mile miles "
    "revolutions revs operations actuations landings starts shots rounds stunden betriebsstunden std tage zyklen "
    "lastwechsel horas dias meses ciclos heures jours ore часы ч"
)
SHORT_TIME_UNITS = _words("s ms us μs ns d y mo mi")
STRESS = _words(
    "stress temp temperature temperatur temperatura celsius centigrade kelvin fahrenheit degc degf degk tempc tempk "
    "tempf volt volts voltage kilovolts spannung tension tensao voltaje humidity humid load pressure current force "
    "strain amplitude speed vibration dose torque power температура напряжение"
)
STRESS_UNITS = _words("kv mv v vdc vac rh mpa kpa gpa psi ksi bar kn rpm hz khz grms amps ma deg degrees")
FAILED = _words(
    "fail fails failed failure failures event events dead death deaths died broken broke breakdown uncensored ttf "
    "falha falhas falhou falla fallas fallo ausfall ausfalle ausgefallen ausfallzeit defaillance panne evento отказ"
)
SURVIVED = _words(
    "censored suspended suspension suspensions susp survived survivor survivors surviving running unfailed alive "
    "runout runouts working passed censurado censurados censurada suspenso suspensao zensiert intakt"
)
STOPPED = _words(
    "stopped terminated removed withdrawn discontinued aborted lost retired sold scrapped preventive preventative "
    "planned scheduled pending ongoing completed finished decommissioned spare"
)
CENSOR = _words("censor censors cens censoring censorship cnsr censura censure zensur zensierung delta")
STATUS = _words("status state outcome result indicator estado etat statut zustand stato situacao статус")
MODE = _words("mode modes cause causes reason mechanism modo causa ursache ausfallart ausfallursache fehlerart")
TRUNCATION = _words("truncation truncated trunc truncate")
ENTRY = _words("entry enter entered entrance")
COUNT = _words(
    "count counts freq frequency qty quantity pcs pieces multiplicity anzahl stuck stk quantidade cantidad nombre "
    "количество"
)
# What a column of counts may say that it counts, and what happens to one unit many times.
COUNTED = _words(
    "of in at per the total with each this row group state interval subset sample size observed tested on test unit "
    "units item items specimen specimens samples part parts device devices component components piece subjects "
    "patients cases observations obs records f s or i de der"
)
REPEATED_EVENTS = _words(
    "repair repairs inspection inspections visit visits overhaul overhauls services restarts defect defects cracks "
    "errors faults alarms owners users replacements trips previous prior"
)
VAGUE_COUNT = _words("n number num no units items amount")
REMOVALS = _words("removals removal removed withdrawn withdrawals scheme")
GROUP = _words("group groups grp arm treatment trt cohort population subset grupo gruppe groupe группа")
VAGUE_GROUP = _words(
    "condition design type batch lot supplier vendor manufacturer material plant site model product variant version "
    "category class brand level alloy"
)
ACCELERATED = _words("accelerated accel acc")
GROUP_NAMES = ACCELERATED | _words("use normal control treated treatment placebo old new before after low medium high")
IDENTIFIER = _words("id serial sn index idx obs observation row rownames unnamed nr seq sequence order code")
ITEM = _words("unit item sample specimen part device subject patient case i no number num component asset test run")
DERIVED = _words("risk cumulative cum probability rate percent rank log ln reliability unreliability cdf fraction")
CUMULATIVE = _words("cumulative cum accumulated")
READOUT = _words("readout readouts readpoint inspection inspections inspected check")
REMARKS = _words("comment comments note notes remark remarks bemerkung kommentar observacao")
LOWER = _words("lower left lo lb lwr minimum inferior untere")
UPPER = _words("upper right hi ub upr maximum max superior obere")
START = _words(
    "start started begin entry enter entered entrance install installed installation commissioned commissioning "
    "shipped ship sold sale purchase purchased deployed manufactured built inicio beginn inbetriebnahme"
)
CALENDAR = START - ENTRY - _words("start begin inicio beginn") | _words("service")
CURVE = _words("reliability unreliability survival surviving probability prob cdf sf fraction proportion percent pct")
END = _words("end ended stop exit finish returned return ende fim fin")
# What a header that is run together, such as timetofailure, may be made of.
HEADER_PARTS = _words("to of at in is survival number num date bound total service operating test units serial")
HEADER_PARTS |= {
    word
    for words in (TIME, VAGUE_TIME, TIME_UNITS, STRESS, FAILED, SURVIVED, CENSOR, STATUS, MODE, COUNT, GROUP)
    + (LOWER, UPPER, START, END, TRUNCATION)
    for word in words
    if len(word) > 2
}

# Whole status cells, with their spaces and punctuation taken out.
FAILED_CELLS = FAILED | _words("f exact observed faulty defective defekt notcensored exactfailure")
SURVIVED_CELLS = SURVIVED | _words(
    "s c rc right rightcensored rcensored censor cens suspend survive survival stillrunning stillworking inservice "
    "operating operational active ok pass good intact withdrawn nofailure nofail notfailed nonfailure noevent +"
)
LEFT_CELLS = _words("l lc left leftcensored lcensored")
INTERVAL_CELLS = _words("i ic interval intervalcensored")
UNKNOWN_MODE_CELLS = _words("? ?? unknown unk masked undetermined unidentified unclear notknown tbd unbekannt inconnu")
YES = _words("1 yes y true t ja j si sim s oui wahr vrai verdadero verdadeiro да")
NO = _words("0 no n false f nein nao non falsch faux falso нет")
TOTALS = _words("total totals subtotal sum summe gesamt soma suma totale итого")
SUMMARIES = TOTALS | _words("mean average avg median min max minimum maximum count n sd std stdev mttf mtbf mittelwert")
