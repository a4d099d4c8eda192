"""The names that every policy with a best age shares, with their meanings."""

AGEING = {
    "x": "the age at which a unit is replaced",
    "t": "",
    "F": "the distribution function of the lifetime",
    "R": "its survival function, 1 − F",
    "f": "its density",
    r"\lambda": "its failure rate",
    r"\Lambda": "its cumulative failure rate",
    "ET": "the mean time of operation up to an age",
    r"\mu": "the mean lifetime",
}
FORM = {
    "g": "the criterion",
    "A, B, C": "the coefficients of its denominator",
    "A_1, B_1, C_1": "the coefficients of its numerator",
    "h": "a function with the sign of the derivative of g",
    r"\alpha, \beta, \gamma": "the weights in h",
}
DISCOUNTING = {
    r"\delta": "the discount rate",
    r"\phi_i": "the factor by which a stay in state i discounts what follows",
    "U, W": "the discounted time of operation, and the discounted number of failures",
}
OF_RESETS = dict.fromkeys(("F_p", "R_p", "ET_p", r"\lambda_p", r"\Lambda_p", r"\mu_p"), "")
