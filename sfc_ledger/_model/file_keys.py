"""Every key that a model's file may have, and what it means. Files are checked against this, and the site shows it."""

from typing import NamedTuple


class FileKey(NamedTuple):
    meaning: str
    example: str  # in TOML
    page: str  # of the manual, which says more


TOP_KEYS = {
    "equations": FileKey(
        "The model's equations, one to a line. An equation goes on to the next line while a bracket is open.",
        'equations = """\nY = C + G\nC = alpha * Y[-1]\n"""',
        "formulas.md",
    ),
    "hidden": FileKey(
        "Identities that the other equations imply. They are not used to solve the model, but are tested.",
        'hidden = ["Hh = Hs"]',
        "checking.md",
    ),
    "periods": FileKey(
        "The number of the last period to solve. It is 100 unless you give it, or the model has dates.",
        "periods = 60",
        "solving.md",
    ),
    "start": FileKey(
        "The first date to solve: a year, a quarter or a month. Period 0 is the date before it.",
        'start = "2006Q3"',
        "data.md",
    ),
    "end": FileKey(
        "The last date to solve. Give either this or `periods`. With neither, a model with data ends where they do.",
        'end = "2030Q4"',
        "data.md",
    ),
    "periods_per_year": FileKey(
        "How many periods make a year, so that the books can add them up. Dates such as 2006Q3 already say this.",
        "periods_per_year = 4",
        "data.md",
    ),
    "data": FileKey(
        "A file of series, or a list of files that are joined by date. A path is relative to the model's file.",
        'data = ["accounts.csv", "rates.xlsx"]',
        "data.md",
    ),
    "seed": FileKey("The seed of the model's random draws. It is 0 unless you give it.", "seed = 7", "solving.md"),
    "opening": FileKey(
        'Its only value is "sfcr". It fills period 0 as the R package sfcr does, so that a variable or a parameter '
        "that `[initial]` leaves out starts at 1e-15.",
        'opening = "sfcr"',
        "solving.md",
    ),
    "sum_together": FileKey(
        "Lines of the balance sheet that add up to zero only together. These are net worth and the real assets, which "
        "are nobody's liability.",
        'sum_together = ["Fixed capital", "Net worth"]',
        "checking.md",
    ),
    "foreign": FileKey(
        "The sectors that are abroad. GDP is then that of the other sectors.", 'foreign = ["World"]', "solved-books.md"
    ),
}

TABLES = {
    "parameters": FileKey(
        "A value for each name that no equation defines. It may be a number, a formula that is worked out once, or a "
        "list of values from period 0, of which the last holds to the end.",
        '[parameters]\nalpha = 0.6\nsaving_rate = "1 - alpha"\nG = [20, 20, 25]',
        "solving.md",
    ),
    "initial": FileKey(
        "The variables' values in period 0. A list gives earlier periods too, oldest first. In a model without data, "
        "a variable that you leave out starts at 0.",
        '[initial]\nV = 86.5\nHh = "V - 64.9"\nY = [90, 95, 100]',
        "solving.md",
    ),
    "scenarios": FileKey(
        "Named sets of changes to the model, which `--scenario NAME` applies. Each entry is a shock, or a list of "
        "shocks in which a later one replaces an earlier one.",
        "[scenarios.spending]\nG = { from = 10, to = 19, value = 25 }",
        "solving.md",
    ),
    "balance_sheet": FileKey(
        "The balance-sheet matrix. Each line gives a formula for each sector that has a cell in it. Assets are "
        "positive, and liabilities and net worth negative. The line of net worth is known by its name, which must "
        'be "Balance", or contain "net worth" or "net wealth".',
        '[balance_sheet]\nMoney = { Households = "Hh", Government = "-Hs" }\n'
        '"Net worth" = { Households = "-Hh", Government = "Hs" }',
        "checking.md",
    ),
    "transactions": FileKey(
        "The transactions-flow matrix. Sources of funds are positive, and uses are negative. Each line and each sector "
        "must add up to zero.",
        '[transactions]\nConsumption = { Households = "-C", Firms = "C" }\nWages = { Households = "W", Firms = "-W" }',
        "checking.md",
    ),
    "revaluations": FileKey(
        "The matrix of holding gains, in which a gain is positive. Each financial line must add up to zero.",
        '[revaluations]\nBonds = { Households = "d(p) * BL[-1]", Government = "-d(p) * BL[-1]" }',
        "checking.md",
    ),
    "stocks": FileKey(
        "For a line of the balance sheet, the lines of the transactions matrix that change it. Each sector's change in "
        "each stock must then equal its transactions plus its revaluations.",
        '[stocks]\n"Fixed capital" = ["Investment"]',
        "checking.md",
    ),
    "sectors": FileKey(
        'The current and the capital column of a sector that has both. Columns named "X current" and "X capital" need '
        "no entry.",
        '[sectors]\n"Central bank" = { current = "CB current", capital = "CB capital" }',
        "solved-books.md",
    ),
    "roles": FileKey(
        "Where a line or a real asset counts in the national accounts. If no line has a role, the books' GDP is 0.",
        '[roles]\nConsumption = "consumption"\nWages = "wages"',
        "solved-books.md",
    ),
    "payers": FileKey(
        "The sectors or columns that pay on a line, where the signs of its cells do not show it. The others are paid.",
        '[payers]\nLevy = ["Firms"]',
        "solved-books.md",
    ),
    "exchange_rates": FileKey(
        "For sectors whose cells are in another currency, a formula for what one unit of it is worth in the currency "
        "of the books. The formula is the key, and the sectors are its value.",
        '[exchange_rates]\nXR = ["Households N", "Firms N"]',
        "solved-books.md",
    ),
    "sets": FileKey(
        "Indices, such as one for industries, with which one equation stands for many. Give an index its members, or a "
        "file that lists them, or another index with the same members.",
        '[sets]\ni = ["farming", "milling"]\nj = "i"',
        "sets.md",
    ),
    "series": FileKey(
        "New series that are computed from the columns of the data. An entry may read other entries, and lags.",
        '[series]\nsaving = "YD - C"',
        "data.md",
    ),
    "extend": FileKey(
        'How each exogenous series goes on after its last figure, for a forecast. "hold" keeps the last figure, and '
        '"*" stands for all other series.',
        '[extend]\nG = "G[-1] * 1.02"\n"*" = "hold"',
        "data.md",
    ),
    "estimate": FileKey(
        "A table for each equation whose coefficients are to be estimated on the data.",
        '[estimate.C]\ncoefficients = ["a1", "a2"]',
        "estimating.md",
    ),
    "reliability": FileKey(
        "For `reconcile`, the standard deviation of each published series: a percentage of the figure, an amount, "
        '"fixed" or "free". In a name, `*` stands for any letters, and a later entry wins. The default is 1%.',
        '[reliability]\n"*" = "1%"\nerrors = 500\n"gov_*" = "fixed"',
        "reconciling.md",
    ),
}

KEYS = TOP_KEYS | TABLES

ESTIMATE_KEYS = {
    "coefficients": FileKey(
        "The coefficients to estimate. To give each a first guess, write `{ a1 = 0, a2 = 0.5 }` in place of a list.",
        'coefficients = ["a1", "a2"]',
        "estimating.md",
    ),
    "from": FileKey(
        "The first date of the sample. By default the sample goes back as far as it can without a missing figure.",
        "from = 1921",
        "estimating.md",
    ),
    "to": FileKey(
        "The last date of the sample. By default it is the last date for which the data have all that is needed.",
        "to = 1941",
        "estimating.md",
    ),
    "restrictions": FileKey(
        "Linear equations that the coefficients must satisfy.", 'restrictions = ["a2 + a3 = 1"]', "estimating.md"
    ),
    "instruments": FileKey(
        "The instruments for two-stage least squares, as formulas. Exactly these are used, so list the constant and "
        "the exogenous regressors too.",
        'instruments = ["1", "g", "p[-1]"]',
        "estimating.md",
    ),
    "ar": FileKey(
        "The order of an autoregression in the errors. It cannot be combined with instruments.",
        "ar = 1",
        "estimating.md",
    ),
}

SHOCK_KEYS = {
    "from": FileKey(
        "The first period of the shock, or its first date in a model with a `start`.",
        "G = { from = 10, value = 25 }",
        "solving.md",
    ),
    "to": FileKey(
        "The last period or date of the shock. Without it, the shock lasts to the end.",
        "G = { from = 10, to = 19, value = 25 }",
        "solving.md",
    ),
    "value": FileKey(
        "The new value: a number, a formula in which each name means its baseline value, or a list with one for each "
        "period. If an equation defines the name, that equation is set aside in these periods.",
        'R = { from = 10, value = "R + 0.01" }',
        "solving.md",
    ),
    "add": FileKey(
        "An amount to add to a parameter, or to the right side of a variable's equation as an add-factor.",
        "C = { from = 10, to = 11, add = [1, -1] }",
        "solving.md",
    ),
    "by": FileKey(
        "Makes `value` a target. The variable keeps its equation, and the parameter that you name here is moved until "
        "the variable takes that value.",
        'Y = { from = 10, value = 120, by = "G" }',
        "solving.md",
    ),
}
