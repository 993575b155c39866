"""The layouts that the reader knows, each with a title and a file to start from."""

LAYOUTS: dict[str, tuple[str, str]] = {
    "times": ("Times alone, with + for a survivor", "time (hours)\n112\n245\n318\n460\n500+\n500+\n"),
    "status": (
        "Time and status, with counts, groups or stresses",
        "time (hours),status,count,temperature\n"
        "640,failed,1,80\n910,failed,2,80\n1000,censored,7,80\n"
        "130,failed,1,120\n220,failed,3,120\n410,failed,2,120\n500,censored,4,120\n",
    ),
    "bounds": (
        "Lower and upper bounds, from inspections",
        "lower (hours),upper (hours),count\n,100,2\n100,200,5\n200,300,4\n300,,9\n",
    ),
    "lists": ("Failures and survivors as two lists", "failures,survivors\n112,400\n245,500\n318,\n460,\n"),
    "columns": ("One column for each group", "use,accelerated\n410,95\n655,160\n870,240\n1000+,385\n1000+,\n"),
    "removals": ("Failure times with progressive removals", "time (hours),removals\n35,2\n80,0\n145,1\n230,3\n"),
    "flag": ("Times with a 0/1 group flag", "time (hours),accelerated\n410,0\n655,0\n870,0\n95,1\n160,1\n240,1\n"),
    "tallies": (
        "Numbers failed and censored at each time",
        "time (hours),number failed,number censored\n100,2,0\n200,5,1\n300,4,9\n",
    ),
    "readouts": (
        "The same units, checked at each readout",
        "readout (hours),cumulative failures,units on test\n168,0,77\n500,2,77\n1000,5,77\n2000,11,77\n",
    ),
    "current_status": (
        "Other units at each age, inspected once",
        "age (hours),number inspected,number failed\n500,30,1\n1000,45,6\n2000,25,9\n",
    ),
    "dates": (
        "Dates in service and of failure",
        "in service,failure date,as of\n2023-01-16,2023-11-02,\n2023-02-20,2024-04-19,\n"
        "2023-03-06,2023-09-28,\n2023-05-15,,2024-06-30\n",
    ),
    "returns": (
        "Shipments and returns by month",
        "shipped in,shipped,2026-02,2026-03,2026-04,2026-05\n"
        "2026-01,400,2,5,4,8\n2026-02,550,,3,7,6\n2026-03,500,,,1,5\n2026-04,620,,,,4\n",
    ),
}
