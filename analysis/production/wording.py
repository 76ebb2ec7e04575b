"""A production model's parameters in words."""

PARAMETERS = {
    "b0_t": "B0 (t)",
    "productivity": "productivity",
    "initial_depletion": "initial depletion",
    "process_sd": "process s.d.",
    "observation_sd": "error s.d.",
    "shape": "shape",
}
