# SPDX-License-Identifier: LGPL-2.1-or-later
"""An overlay that is applied to a running kernel, and removed again."""

import re

import pytest

from debian_kernel import ROOT, run
from soc import RECEIVERS, make_board


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_the_overlay_may_go_under_an_open_node(boot_files, receiver, tmp_path):
    board = make_board(receiver, "adcs2121")
    # Without symbols, because Linux refuses the labels that Raspberry Pi's parameters put on fragments.
    overlay = tmp_path / "late.dtbo"
    run("dtc", "--quiet", "-o", overlay, ROOT / f"kernel/overlays/{board.overlay}.dtso")
    board.overlay, board.changes = None, ""
    # Freed memory is poisoned, so that a use of it faults and a write to it is found.
    board.kernel_options = ["slab_debug=FZP", "page_poison=1"]

    outcome = boot_files.run(board, f"""
        users() {{ cat /sys/class/regulator/*/num_users | xargs echo users; }}
        exec 5>/dev/overlay
        dd if=/host{overlay} bs=1M >&5
        sleep 0.5
        # Linux warns of each property that an overlay changes in an existing node.
        dmesg -c >applied.log
        node=/dev/$(basename $(dirname $(grep -l parcam-source /sys/class/video4linux/*/name)))
        users
        exec 4<$node
        users
        stty <&4 || true
        exec 5>&-
        [ ! -e $node ]
        users
        stty <&4 || true
        exec 4<&-
        rmmod parcam_source
        for cache in /sys/kernel/slab/kmalloc-*; do echo 1 >$cache/validate; done
    """, tmp_path).checked()

    assert re.findall(r"stty: .*: (.*)", outcome.output) == ["Inappropriate ioctl for device", "No such device"]
    idle, powered, removed = (sum(map(int, line.split())) for line in re.findall(r"users (.*)", outcome.output))
    assert powered > idle >= removed
    assert not re.search("Oops|Poison|Redzone|corruption", outcome.dmesg), outcome.dmesg
