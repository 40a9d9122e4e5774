"""Regression checks: a seed keeps its bytes, on every machine. The references are chiro's own earlier outputs."""

import os
import platform
import subprocess
import sys

import pytest
import references
from conftest import ROOT

OLD_PROCESSOR = {
    "NUMBA_CPU_NAME": "x86-64-v2",
    "NUMBA_CPU_FEATURES": "",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
}


@pytest.mark.parametrize("name", references.COMMANDS)
def test_the_stored_bytes(name, tmp_path):
    for file, content in references.outputs(name, tmp_path).items():
        pairs = zip(content.split(b"\n"), references.stored(file).split(b"\n"), strict=True)
        assert next((pair for pair in pairs if pair[0] != pair[1]), None) is None, file


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="emulates an older x86 processor")
def test_a_processor_without_wide_vectors_or_fused_operations_gives_them_too():
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"{__file__}::test_the_stored_bytes"]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | OLD_PROCESSOR, capture_output=True, text=True)
    assert f"{len(references.COMMANDS)} passed" in done.stdout, done.stdout[-3000:]
