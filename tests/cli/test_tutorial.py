from cmlayout_gui.cli import main


def test_the_tutorials_files_never_replace_the_users(tmp_path, capsys):
    (tmp_path / "operations.csv").write_text("mine")
    assert main(["tutorial", str(tmp_path)]) == 2
    assert "already has a file operations.csv" in capsys.readouterr().err
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("operations.csv", "mine")]


def test_the_files_may_be_copied_twice(tmp_path):
    assert [main(["tutorial", str(tmp_path)]) for _ in range(2)] == [0, 0]
