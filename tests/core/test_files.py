"""Writing bytes. The tests of `to_swc` cover text, and what a file keeps."""

import io

import pytest

from skimage_paths._core.files import write


def test_bytes_go_unchanged_to_paths_and_binary_files(tmp_path):
    content, stream = bytes(range(256)), io.BytesIO()
    for file in stream, tmp_path / "a":
        write(file, content)
    assert stream.getvalue() == (tmp_path / "a").read_bytes() == content


def test_bytes_are_refused_by_a_text_file():
    with pytest.raises(TypeError, match="`file` is open for text"):
        write(io.StringIO(), b"a")
