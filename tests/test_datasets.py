import hashlib

import numpy as np
import pandas as pd
import pooch
import pytest

from rrelab import datasets


@pytest.fixture
def served(tmp_path, tmp_url, monkeypatch):
    """A made-up file with Progresa's columns, on a loopback server, and an empty cache."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(40, 7)), columns=datasets.PROGRESA_COVARIATES)
    frame = frame.assign(pri2000s=range(40), treatment=[0, 1] * 20, villages=[1, 1, 2, 2] * 10)
    folder = tmp_path / "served"
    folder.mkdir()
    frame.to_csv(folder / "PROGRESA.csv", index=False, encoding="utf-8-sig")
    digest = hashlib.sha256((folder / "PROGRESA.csv").read_bytes()).hexdigest()
    monkeypatch.setattr(datasets, "PROGRESA_URL", f"{tmp_url}served/PROGRESA.csv")
    monkeypatch.setattr(datasets, "PROGRESA_SHA256", digest)
    monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("RRELAB_DATA", raising=False)
    monkeypatch.delenv("RRELAB_OFFLINE", raising=False)
    return folder


def test_a_download_is_cached_for_offline_use(served, monkeypatch):
    assert datasets.load_progresa().x.shape == (40, 7)
    monkeypatch.setenv("RRELAB_OFFLINE", "1")
    assert datasets.load_progresa().y.tolist() == list(range(40))


def test_offline_forbids_the_download_and_the_data_folder_needs_none(served, monkeypatch):
    monkeypatch.setenv("RRELAB_OFFLINE", "1")
    with pytest.raises(FileNotFoundError, match="RRELAB_DATA"):
        datasets.load_progresa()
    monkeypatch.setenv("RRELAB_DATA", str(served))
    assert datasets.load_progresa().n_treated == 20


def test_an_altered_file_is_refused_wherever_it_comes_from(served, monkeypatch):
    (served / "PROGRESA.csv").write_text("altered")
    with pytest.raises(FileNotFoundError, match="could not be downloaded"):
        datasets.load_progresa()
    monkeypatch.setenv("RRELAB_DATA", str(served))
    with pytest.raises(ValueError, match="SHA-256"):
        datasets.load_progresa()


def test_a_file_gone_from_the_server_says_how_to_get_it(served):
    (served / "PROGRESA.csv").unlink()
    with pytest.raises(FileNotFoundError, match="set RRELAB_DATA"):
        datasets.load_progresa()
