"""dimod, which is optional."""

import numpy as np

# NumPy loads this module only when asked. Until then, joblib's pickler sends a SampleSet's record with a copy
# of its class, which does not work.
_ = np.rec

try:
    import dimod as dimod
except ModuleNotFoundError as error:
    if error.name != "dimod":
        raise
    raise ModuleNotFoundError("Kiln's samplers need dimod: pip install dimod", name="dimod") from None
