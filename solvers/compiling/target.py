"""What compiled code depends on besides its source: the processor, and the tools that compiled it."""

import functools
import os
import platform
import sys
from importlib import metadata

_HARMLESS_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")
"""Any other of numba's environment variables may change the code, as NUMBA_BOUNDSCHECK does."""

_X86_64_V3 = "avx,avx2,bmi,bmi2,cmov,cx16,f16c,fma,lzcnt,movbe,popcnt,sahf,sse,sse2,sse3,sse4.1,sse4.2,ssse3,xsave"
"""The features of this level of the x86-64 standard, by LLVM's names. Most processors since 2015 have them."""


@functools.cache
def host() -> str:
    """Describes the code that numba compiles in this process."""
    name, features = _processor()
    return _describe(f"{name} {sorted(features)}", _numba_settings())


@functools.cache
def portable() -> str:
    """Describes the code that a bundle ships, which is compiled under `portable_settings`."""
    return _describe("portable", portable_settings())


def portable_settings() -> dict[str, str]:
    """The environment variables that make numba compile for most processors of this architecture."""
    if not _is_x86():
        return {"NUMBA_CPU_NAME": "generic"}
    features = ",".join(f"+{feature}" for feature in _X86_64_V3.split(","))
    return {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": features}


def runs_portable_code() -> bool:
    """Whether this processor has every feature that a bundle's code may use, and the user asked for no other code."""
    if _numba_settings():
        return False
    _, features = _processor()
    return not _is_x86() or features.issuperset(_X86_64_V3.split(","))


def _is_x86() -> bool:
    return platform.machine().lower() in ("x86_64", "amd64")


@functools.cache
def _processor() -> tuple[str, frozenset[str]]:
    """The name and the features of this machine's processor."""
    from llvmlite import binding  # it loads LLVM, which a command without kernels does not need

    try:
        features = frozenset(name for name, present in binding.get_host_cpu_features().items() if present)
    except RuntimeError:  # LLVM cannot list them on every system, and then goes by the name
        features = frozenset()
    return binding.get_host_cpu_name(), features


def _numba_settings() -> dict[str, str]:
    names = (name for name in os.environ if name.startswith("NUMBA_") and name not in _HARMLESS_SETTINGS)
    return {name: os.environ[name] for name in names}


def _describe(processor: str, settings: dict[str, str]) -> str:
    python = (sys.implementation.name, platform.python_version(), getattr(sys, "abiflags", ""))
    libraries = [metadata.version(name) for name in ("numba", "llvmlite", "numpy")]
    return repr((sys.platform, platform.machine(), processor, python, libraries, sorted(settings.items())))
