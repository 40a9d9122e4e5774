"""Regression checks: a seed keeps its bytes, on every machine. The references are chiro's own earlier outputs."""

import platform

import pytest
import references


@pytest.mark.parametrize("name", references.COMMANDS)
def test_the_stored_bytes(name, tmp_path):
    for file, content in references.outputs(name, tmp_path).items():
        pairs = zip(content.split(b"\n"), references.stored(file).split(b"\n"), strict=True)
        assert next((pair for pair in pairs if pair[0] != pair[1]), None) is None, file


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="emulates an older x86 processor")
def test_a_processor_without_wide_vectors_or_fused_operations_gives_them_too():
    """tools/old_processor.py does this for all references."""
    done = references.on_an_old_processor("run-every-function")
    assert "1 passed" in done.stdout, done.stdout[-3000:]
