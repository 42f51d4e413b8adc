"""Stand-ins for the arrays of JAX and PyTorch, which the tests do not install."""

import numpy as np


class Array:
    """Like JAX's: NumPy can convert it, but it is none of NumPy's, and numba does not know it."""

    def __init__(self, values, dtype=float):
        self._values = np.array(values, dtype)
        self._values.flags.writeable = False
        self.shape, self.ndim, self.dtype = self._values.shape, self._values.ndim, self._values.dtype

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self._values, dtype)


class Tensor(Array):
    """Like PyTorch's under autograd: it converts only once it is detached, and has types of its own."""

    def __init__(self, values, dtype=float):
        super().__init__(values, dtype)
        self.dtype = f"torch.{self.dtype}"

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad")

    def detach(self):
        return Array(self._values, self._values.dtype)


class TracerArrayConversionError(TypeError):
    pass


class Tracer(Array):
    """What a function gets inside `jax.jit`."""

    def __array__(self, dtype=None, copy=None):
        raise TracerArrayConversionError("The numpy.ndarray conversion method __array__() was called on traced array")
