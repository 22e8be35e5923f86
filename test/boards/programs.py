# SPDX-License-Identifier: LGPL-2.1-or-later
"""Cross-builds cam and parcam for arm64, against a private copy of Debian's libraries.

Usage: programs.py FOLDER [NINJA'S OPTIONS]
"""

import platform
import re
import subprocess
import sys
from pathlib import Path

from archive import Archive, whole_or_not_at_all
from debian_kernel import ROOT, link_top_folders, run

PACKAGES = """busybox-static libc6-dev libcli11-dev libeigen3-dev libevent-dev libexif-dev libfmt-dev libhwy-dev
    libi2c-dev liblcms2-dev libpng-dev libraw-dev libssl-dev libstdc++6 libtiff-dev libturbojpeg0-dev libudev-dev
    libyaml-dev nlohmann-json3-dev""".split()

# Debian's newer kernels lack the interface that Debian 12's libgpiod uses.
GPIOD_SUITE = "trixie"
GPIOD_PACKAGES = ["libgpiod-dev", "libgpiod3"]

TARGETS = ["parcam", "pipeline/libparcam.so.0", "pipeline/pipeline_parcam.so", "ipa/module/ipa_parcam.so",
           "ipa/module/ipa_parcam.so.sign", "ipa/interface/parcam_ipa_proxy", "subprojects/libcamera/src/apps/cam/cam"]

OPTIONS = ["tests=false", "optimization=1", "libcamera:gstreamer=disabled", "libcamera:qcam=disabled",
           "libcamera:lc-compliance=disabled"]

LOADER = "/lib/ld-linux-aarch64.so.1"

CROSS_FILE = """
[binaries]
c = ['ccache', 'aarch64-linux-gnu-gcc', '--sysroot={root}']
cpp = ['ccache', 'aarch64-linux-gnu-g++', '--sysroot={root}']
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkgconf'

[properties]
sys_root = '{root}'
pkg_config_libdir = ['{root}/usr/lib/aarch64-linux-gnu/pkgconfig', '{root}/usr/share/pkgconfig']

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'armv8-a'
endian = 'little'
"""


class Programs:
    def __init__(self, folder):
        self.root = folder / "root"
        self.build = folder / "build"
        self.busybox = self.root / "bin/busybox"

        if not self.root.exists():
            # The cross compiler is this system's, so the libraries are of the same release.
            archive = Archive("arm64", platform.freedesktop_os_release()["VERSION_CODENAME"])
            with whole_or_not_at_all(self.root) as draft:
                archive.unpack(PACKAGES, draft, with_dependencies=True)
                Archive("arm64", GPIOD_SUITE).unpack(GPIOD_PACKAGES, draft)
                link_top_folders(draft)

        if not (self.build / "build.ninja").exists():
            (folder / "cross.ini").write_text(CROSS_FILE.format(root=self.root))
            run("meson", "setup", "--cross-file", folder / "cross.ini", *(f"-D{option}" for option in OPTIONS),
                self.build, ROOT)

    def needs(self, file):
        return re.findall(r"\(NEEDED\).*\[(.*)\]", run("aarch64-linux-gnu-readelf", "--dynamic", file))

    def files(self):
        """The host's path of all that the guest needs, by the guest's."""
        built = [self.build / target for target in TARGETS]
        libraries = {path.name: path for top in ("lib", "usr/lib") for path in self.root.glob(f"{top}/aarch64-*/*")}
        bundled = {path.name: path for path in self.build.glob("subprojects/libcamera/src/libcamera/**/*.so.*")}

        files = {path: path for path in [*built, *(ROOT / "ipa/data").glob("*.yaml")]}
        files[Path(LOADER)] = libraries[Path(LOADER).name]
        unread = [path for path in built if path.suffix != ".sign"]
        while unread:
            for name in self.needs(unread.pop()):
                real = bundled.get(name) or libraries.get(name)
                place = bundled.get(name, Path("/lib/aarch64-linux-gnu", name))
                if real and place not in files:
                    files[place] = real
                    unread.append(real)
        return files


if __name__ == "__main__":
    build = Programs(Path(sys.argv[1]).resolve()).build
    sys.exit(subprocess.run(["ninja", "-C", build, *sys.argv[2:], *TARGETS]).returncode)
