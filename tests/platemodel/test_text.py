"""Text comes back as it was written, whichever usual encoding it is in and however little it is like prose."""

import pytest

from fem.mesh.readers.text import decoded, read_bytes, read_lines
from stiffplate import CaseError
from stiffplate.io.text import read_text

WESTERN = ["plain", "Âme, travée 2", "Träger Größe", "Öffnung Ø 20", "N/mm² ±5° µm", "“œuvre” … €", "§5.3 ½"]
OTHER = ["Стенка балки", "腹板 屈曲", "Środnik"]
BODIES = ["[plate]\na = 2000\nb = 1000\nt = 10.5\n[load]\nshear = 50\n", "0;0;1,5\n" * 40, "1.0\t2.0\t0.5\n" * 900]
MARKED = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]


def spellings(encodings):
    """Each text and its bytes. Both parities of length occur, since only an even one could pass for UTF-16."""
    for encoding in encodings:
        for words in WESTERN + OTHER * (encoding != "cp1252"):
            for body in BODIES:
                for text in (f"# {words}\n{body}", f"{body}# {words} \n", f"{body}# {words}\n"):
                    yield text, text.encode(encoding)


@pytest.mark.parametrize("encoding", [*MARKED, "cp1252", "utf-16-le", "utf-16-be"])
def test_case_files_and_grids(tmp_path, encoding):
    for text, data in spellings([encoding]):
        (tmp_path / "file").write_bytes(data)
        assert read_text(tmp_path / "file", 1) == text


def test_decks():
    for text, data in spellings([*MARKED, "cp1252"]):
        assert decoded(data) == text


@pytest.mark.parametrize("name", ["é", "Ä", "tôle", "ÅÄÖ åäö", *WESTERN])
def test_the_name_of_a_group_is_enough(name):
    assert decoded(name.encode()) == decoded(name.encode("cp1252")) == name


@pytest.mark.parametrize("comment", ["腹板、座屈".encode("shift_jis"), "Träger ü".encode("cp850"), b"coding: utf-16"])
def test_no_comment_spoils_a_deck(tmp_path, comment):
    (tmp_path / "deck").write_bytes(b"** " + comment + b"\r\n*NODE\r1, 0., 0.\x1a")
    assert [line.text for line in read_lines(tmp_path / "deck")][1:] == ["*NODE", "1, 0., 0."]


@pytest.mark.parametrize("data", [bytes(range(256)), b"a\0b\0\r\0\n\0" * 9, b"\x89HDF\r\n\x1a\n\0\0"])
def test_a_binary_mesh_is_left_as_it_is(tmp_path, data):
    (tmp_path / "mesh").write_bytes(data)
    assert read_bytes(tmp_path / "mesh") == data


def test_a_binary_file_is_no_case_file(tmp_path):
    (tmp_path / "file").write_bytes(b"PK\x03\x04\0\0\0\0" + bytes(range(256)))
    with pytest.raises(CaseError, match="not a text file"):
        read_text(tmp_path / "file", 1)
