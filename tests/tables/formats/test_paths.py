from metapop.tables._formats._paths import expand_paths
from tests.tables.files import save


def test_a_folder_gives_its_tables_and_the_files_asked_for_but_not_its_notes(tmp_path):
    for name in ("a.csv", "b.js", "README.txt", "说明.txt", "requirements.txt"):
        save(tmp_path, "text", name)
    found = expand_paths(tmp_path, also=lambda file: file.suffix == ".js")
    assert [file.name for file in found] == ["a.csv", "b.js"]
