"""Sionna blocks, and the TensorFlow computations that they share with the Keras layers."""

from .._host import require_sionna

require_sionna()
