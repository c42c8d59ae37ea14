"""Detect the host: the framework that the installed Sionna runs on.

Sionna 1.x runs on TensorFlow, and Sionna 2 on PyTorch. Only package metadata is read here, so
neither Sionna nor a framework is imported.
"""

from functools import cache
from importlib import metadata

_HOST_OF_MAJOR_VERSION = {"1": "tensorflow", "2": "torch"}
_INSTALL_COMMAND = 'pip install "sionna>=1.2,<2"'


@cache
def _sionna_versions() -> dict[str, str]:
    """Return the version of each installed distribution of Sionna, by its name."""
    found = {}
    for name in ("sionna", "sionna-no-rt"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


def _describe_installation() -> str:
    """Return a phrase such as "sionna 1.2.1" or "no Sionna", for error messages."""
    installed = [f"{name} {version}" for name, version in _sionna_versions().items()]
    return " and ".join(installed) or "no Sionna"


def installed_host() -> str | None:
    """Return "tensorflow" or "torch", or None if no supported Sionna is installed."""
    for version in _sionna_versions().values():
        major_version = version.partition(".")[0]
        if major_version in _HOST_OF_MAJOR_VERSION:
            return _HOST_OF_MAJOR_VERSION[major_version]
    return None


def tensor_engine() -> str:
    """Return the name of the tensor engine: that of the host, or "tensorflow" without Sionna."""
    return installed_host() or "tensorflow"


def require_sionna() -> str:
    """Return the name of the host, or raise ImportError if no supported Sionna is installed."""
    if (host := installed_host()) is None:
        raise ImportError(
            f"the blocks of sionna-girth12 need Sionna 1.x or 2, but {_describe_installation()} "
            f"is installed. Run {_INSTALL_COMMAND}, or use only the NumPy interface: code.encode, "
            "code.decode and simulate work without it, and code.pcm goes into any Sionna's "
            "LDPCBPDecoder"
        )
    return host


def require_tensorflow() -> None:
    """Raise ImportError unless the installed Sionna runs on TensorFlow."""
    if installed_host() != "tensorflow":
        raise ImportError(
            "sionna_girth12.layers needs Keras and Sionna 1.x on TensorFlow, but "
            f"{_describe_installation()} is installed. Run {_INSTALL_COMMAND}; under Sionna 2, "
            "Encoder, Decoder and Link are torch modules"
        )
