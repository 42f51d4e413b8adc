"""What is solved. Each bundled problem is the function of that name in the module listed here."""

MODULES = {
    "qcqp": "problems.synthetic_qcqp",
    "mkl_svm": "problems.mkl_svm",
    "linear_fractional": "problems.fractional",
    "quadratic_fractional": "problems.fractional",
    "holder_regression": "problems.holder",
    "minimax": "problems.minimax",
    "norm_power": "problems.norm_power",
    "pseudo_monotone": "problems.pseudo_monotone",
    "linear_inequalities": "problems.linear_inequalities",
    "entropy": "problems.entropy",
    "obstacle": "problems.obstacle",
    "hinge_risk": "problems.robust_regression",
    "consensus": "problems.consensus",
    "logistic": "problems.logistic",
    "cubic": "problems.norm_power",
    "lasso": "problems.lasso",
    "dual_svm": "problems.dual_svm",
    "lad": "problems.robust_regression",
    "sqrt_lasso": "problems.robust_regression",
}
