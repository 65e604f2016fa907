import io
import pickle
import subprocess
import zipfile
from datetime import datetime
from pathlib import Path

import amlx
import pytest


@pytest.fixture(autouse=True)
def keys(samples):
    for name in ("Works", "Other"):
        make = f"openssl req -x509 -newkey rsa:2048 -subj /CN={name} -passout pass:secret -keyout {name}.key -out {name}.pem"
        subprocess.run(make.split(), check=True, capture_output=True)


KEY = {"key": "Works.key", "cert": Path("Works.pem"), "password": "secret"}


def test_what_is_signed_verifies_against_its_certificate_alone():
    assert amlx.verify("cell.amlx", integrity_only=True).failure == "it is not signed"
    assert amlx.sign("cell.amlx", **KEY).written
    verification = amlx.verify("cell.amlx", trust=Path("Works.pem").read_bytes())
    (signature,) = verification.signatures
    assert verification and not signature.left_out and signature.strength == amlx.Strength(False, "rsa", "SHA-256", 2048)
    assert (signature.integrity, signature.signer.subject, signature.trusted) == ("intact", "CN=Works", True)
    assert pickle.loads(pickle.dumps(verification)) == verification
    assert repr(verification) == "<Verification 'cell.amlx': 1 signature, passed>"
    assert not amlx.verify("cell.amlx", trust=["Other.pem"]) and not amlx.verify("cell.amlx", trust=[])
    assert "expired" in amlx.verify("cell.amlx", trust=".", at=datetime.fromisoformat("2999-01-01T00:00+00:00")).signatures[0].distrust


def test_a_part_that_is_slipped_in_is_named():
    signed = io.BytesIO()
    amlx.pack("robot-cell/cell.aml", signed, **{**KEY, "key": Path("Works.key").read_bytes()})
    with zipfile.ZipFile(signed, "a") as archive:
        archive.writestr("more.pdf", "x")
    verification = amlx.verify(signed, trust="Works.pem")
    assert verification.left_out_by_trusted.parts == ("/more.pdf",) and "allow_unsigned_parts=True" in verification.failure
    assert amlx.verify(signed, trust="Works.pem", allow_unsigned_parts=True)


def test_a_descriptor_is_packed_and_checked():
    manifest = {"identifier": "urn:example:cell", "descriptor_version": "1.0.0.0", "fx_version": "1.00.03"}
    amlx.pack("robot-cell/cell.aml", "fx.amlx", profile="uafx", **manifest, **KEY)
    assert amlx.check("fx.amlx", profile="uafx") and not amlx.check("cell.amlx", profile="uafx")
    for wrong in [{"profile": "uafx", **manifest}, {**manifest, **KEY}, {"cert": "Works.pem"}]:
        with pytest.raises(amlx.UsageError):
            amlx.pack("robot-cell/cell.aml", "other.amlx", **wrong)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"password": None}, "`password`"),
        ({"password": "wrong"}, "password for the key is wrong"),
        ({"cert": "Other.pem"}, "CN=Other"),
        ({"output": "Works.key", "overwrite": True}, "both an input and the output"),
    ],
)
def test_a_key_that_will_not_do_is_a_usage_error(change, says):
    with pytest.raises(amlx.UsageError, match=says):
        amlx.sign("cell.amlx", **{**KEY, **change})


def test_verifying_takes_one_question():
    for question in [{}, {"trust": "Works.pem", "integrity_only": True}]:
        with pytest.raises(amlx.UsageError):
            amlx.verify("cell.amlx", **question)
