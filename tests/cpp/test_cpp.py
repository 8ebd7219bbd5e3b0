# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess


def test_the_cpp_tests(root):
    done = subprocess.run([root / "build/tests/cpp/cpp_tests"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
