"""Build the C core as a static library, and link each Cython module against it.

Set DISCOPT_CHECKED=1 for a build with assertions on and with warnings in the core as errors, and
DISCOPT_SANITIZE to the compiler's sanitizers, such as address,undefined.
"""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_clib import build_clib
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("DISCOPT_CHECKED") == "1"
SANITIZE = os.environ.get("DISCOPT_SANITIZE", "")
BUILD = "build/" + (SANITIZE.replace(",", "-") or ("checked" if CHECKED else "release"))
JOBS = min(os.cpu_count() or 1, 4)
link_flags = [f"-fsanitize={SANITIZE}"] if SANITIZE else []

if sys.platform == "win32":
    core_flags, module_flags = ["/std:c11"], ["/std:c11"]
    core_flags += ["/UNDEBUG"] if CHECKED else []
else:
    # Fused multiply-adds would make results depend on the compiler and the processor.
    shared = ["-fvisibility=hidden", "-ffp-contract=off", "-g0"]
    core_flags = [*shared, "-std=c11", "-O3", "-fno-math-errno", "-Wall", "-Wextra"]
    module_flags = [*shared, "-O2", "-ftree-vectorize"]
    if CHECKED:
        core_flags += ["-UNDEBUG", "-fno-wrapv", "-Wpedantic", "-Wconversion", "-Werror"]
    if CHECKED and (sys.platform == "darwin" or "clang" in os.environ.get("CC", "")):
        core_flags.append("-Wno-float-conversion")  # Clang gives it for `if (number)` too
    if SANITIZE:
        core_flags += [*link_flags, "-O2", "-g1", "-fno-sanitize-recover=all"]
        module_flags += [*link_flags, "-O0", "-fno-sanitize=undefined"]


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


class BuildCoreAfresh(build_clib):
    """An archive that is only updated would keep the objects of sources that have since moved."""

    def run(self) -> None:
        for archive in Path(self.build_clib).glob("*discopt_core.*"):
            archive.unlink()
        super().run()


class BuildWithCore(build_ext):
    """Build the core first, which `build_ext --inplace` alone would not."""

    def run(self) -> None:
        self.run_command("build_clib")
        super().run()


sources, headers = files("csrc", "*.c"), files("csrc", "*.h")
core = {"sources": sources, "include_dirs": ["csrc"], "cflags": core_flags}
modules = [
    Extension(
        path.removesuffix(".pyx").replace("/", "."),
        [path],
        include_dirs=["csrc", numpy.get_include()],
        depends=sources + headers,
        define_macros=[
            ("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION"),
            ("NPY_TARGET_VERSION", "NPY_1_23_API_VERSION"),
        ],
        extra_compile_args=module_flags,
        extra_link_args=link_flags,
    )
    for path in files("discopt", "*.pyx")
]
directives = {
    "language_level": 3,
    "boundscheck": False,
    "annotation_typing": False,
    "auto_pickle": False,
    "autotestdict": False,
}

setup(
    libraries=[("discopt_core", {**core, "obj_deps": {"": headers}})],
    ext_modules=cythonize(modules, build_dir="build/cython", compiler_directives=directives),
    cmdclass={"build_clib": BuildCoreAfresh, "build_ext": BuildWithCore},
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
)
