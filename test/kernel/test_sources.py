# SPDX-License-Identifier: LGPL-2.1-or-later
"""What kernel/ ships, built as a user would build it."""

import pytest

from debian_kernel import ROOT, VERSION, run

OVERLAYS = sorted((ROOT / "kernel/overlays").glob("*.dtso"))


def test_dkms_builds_the_module_at_the_projects_version(kernel):
    assert f'PACKAGE_VERSION="{VERSION}"' in (ROOT / "kernel/dkms.conf").read_text()
    info = run("/sbin/modinfo", kernel.source_module())
    assert kernel.release in info
    assert "of:N*T*Cparcam,source" in info


@pytest.mark.parametrize("overlay", OVERLAYS, ids=lambda path: path.stem)
def test_an_overlay_compiles_without_a_warning(overlay, tmp_path):
    assert run("dtc", "-@", "-o", tmp_path / "overlay.dtbo", input=overlay.read_text()) == ""
