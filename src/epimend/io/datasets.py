"""Public data sets of the SocioPatterns collaboration: download, verify and load."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.errors import InputError, check_choice
from ..network.contacts import ContactNetwork, without_missing
from .reader import read_contacts

BASE_URL = "https://sociopatterns.org/assets/data/"
_TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class Dataset:
    """A public data set. ``sha256`` maps each file to its checksum, the contacts first."""

    description: str
    sha256: Mapping[str, str]
    licence: str
    citation: str

    @property
    def files(self) -> tuple[str, ...]:
        """The contacts file, then the roster if there is one."""
        return tuple(self.sha256)


DATASETS = {
    "invs13": Dataset(
        "Office building in France, 92 people",
        {
            "workplace_InVS_tij.dat.zip": (
                "bf818f7e819864e134c90ed82f2cda6ca9d9548d43fe4d05002ac068c91258c0"
            ),
            "workplace_InVS_metadata.txt": (
                "4a62b35fa54376b29425731e1a13e73138f09e3c8ff6b04823103e20a99af8f0"
            ),
        },
        "CC0",
        "Génois et al., Network Science 3, 326 (2015)",
    ),
    "thiers13": Dataset(
        "High school in France, 327 students",
        {
            "HighSchool2013_proximity_net.csv.gz": (
                "ecf4a90312c8d72057f72e936c366b470e63876da7db846300044795f045e2ea"
            ),
            "HighSchool2013_metadata.txt": (
                "b960986186214d2dede8496a6d5c270805d150b88a0b76419815f1b5ccca4dd8"
            ),
        },
        "CC BY-NC-SA 3.0",
        "Mastrandrea et al., PLoS ONE 10(9), e0136497 (2015)",
    ),
    "primary": Dataset(
        "Primary school in France, 242 pupils and teachers",
        {
            "primaryschool.csv.gz": (
                "5c93d9f5a61ad44b3c90fb5146d42345ae86dd44d77bc5da2461989d3d547fc9"
            ),
            "primaryschool_metadata.txt": (
                "92844d1206ba38825d6ca801563cfc5c0f1c993f3efd012012c21aceaeff4329"
            ),
        },
        "CC BY-NC-SA 3.0",
        "Stehlé et al., PLoS ONE 6(8), e23176 (2011); Gemmetto et al., BMC Infect. Dis. 14, 695 "
        "(2014)",
    ),
    "sfhh": Dataset(
        "Scientific conference in France, 403 people",
        {"SFHH_tij.dat.gz": "77de2e3d490e0d2426f55c19bbd8d4255f1d3b39a20820474a88dd15d1aa1556"},
        "CC0",
        "Génois and Barrat, EPJ Data Science 7, 11 (2018)",
    ),
    "hospital": Dataset(
        "Hospital ward in France, 75 patients and staff",
        {
            "hospital_lyon_contacts.dat.gz": (
                "12124ddc438300bcaea0022d4937e0e566679e1fd8f11f16a62214fbebc2b012"
            )
        },
        "CC BY-NC-SA 3.0",
        "Vanhems et al., PLoS ONE 8(9), e73970 (2013)",
    ),
    "malawi": Dataset(
        "Village in Malawi, 86 people",
        {
            "tnet_malawi_pilot.csv.gz": (
                "ea2d54884d9b1c19cfbff50955a004b0652b09a6c3002b362c343926f2ec23c2"
            )
        },
        "CC BY-NC-SA",
        "Ozella et al., EPJ Data Science 10, 46 (2021)",
    ),
    "baboons": Dataset(
        "Enclosure of Guinea baboons, 13 animals",
        {
            "baboons_proximity_data.txt.gz": (
                "65fc7883adc97f8f79ab085bd07f41de0a5bc701c18494b11b47472a6454855a"
            )
        },
        "CC BY-NC-SA",
        "Gelardi et al., Proc. R. Soc. A 476, 20190737 (2020)",
    ),
}


def fetch_dataset(
    name: str,
    *,
    folder: str | os.PathLike[str] | None = None,
    cache: str | os.PathLike[str] | None = None,
    base_url: str | None = None,
) -> tuple[Path, ...]:
    """The verified files of a data set: its contacts, then its roster if it has one.

    Args:
        name: One of those that ``epimend datasets list`` shows.
        folder: A folder that already holds its files, so that nothing is downloaded. By default,
            ``EPIMEND_DATA``.
        cache: Where to keep a download. By default, the user's cache folder.
        base_url: A mirror to download from.
    """
    files = DATASETS[check_choice(name, DATASETS, "data set")].sha256.items()
    local = folder or os.environ.get("EPIMEND_DATA")
    if local:
        return tuple(_verified(Path(local).expanduser() / file, digest) for file, digest in files)
    return tuple(_download(base_url or BASE_URL, file, digest, cache) for file, digest in files)


def load_dataset(name: str, *, folder: str | os.PathLike[str] | None = None) -> ContactNetwork:
    """A public data set as a complete population: everyone in it has contacts on record.

    Args:
        name, folder: As for ``fetch_dataset``.
    """
    contacts, *roster = fetch_dataset(name, folder=folder)
    network = without_missing(read_contacts(contacts, roster=roster[0] if roster else None))
    # The reader's notes are about column order, which is known here, and about people now left out.
    note = f"Data: SocioPatterns, {DATASETS[name].citation}; licence {DATASETS[name].licence}."
    return replace(network, provenance=replace(network.provenance, notes=(note,)))


def _verified(path: Path, digest: str) -> Path:
    try:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Put the file there, or name no data folder "
            "(EPIMEND_DATA) to have it downloaded"
        ) from None
    if found != digest:
        raise InputError(
            f"{path} is not the published file: its SHA-256 checksum is {found}, not {digest}. "
            "Replace it with an unchanged copy"
        )
    return path


def _download(base_url: str, file: str, digest: str, cache: str | os.PathLike[str] | None) -> Path:
    import pooch

    url = f"{base_url.rstrip('/')}/{file}"
    remedy = "Try again, or put a copy in a folder and name that folder in EPIMEND_DATA"
    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        return Path(
            pooch.retrieve(
                url,
                known_hash=f"sha256:{digest}",
                fname=file,
                path=cache or pooch.os_cache("epimend"),
                downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=1 << 16),
            )
        )
    except OSError as error:
        raise InputError(f"cannot download {url}: {error}. {remedy}") from None
    except ValueError:
        raise InputError(
            f"the download of {url} has the wrong SHA-256 checksum and was discarded. {remedy}"
        ) from None
    finally:
        logger.disabled = was_disabled
