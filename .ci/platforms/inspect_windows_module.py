"""Check the Windows engine's machine code, which `objdump` prints to this script."""

import re
import sys

listing = sys.stdin.read()
libraries = set(re.findall(r"DLL Name: (\S+)", listing.replace(".DLL", ".dll")))
wide = re.findall(r"\t(v\w+) +(.*%([yz])mm.*)", listing)
# Of all AVX instructions, only these need their memory to be aligned (GCC's bug 54412).
aligned = [
    f"{name} {operands}"
    for name, operands, _ in wide
    if re.match(r"vmov(ap[sd]|dqa|nt)", name) and "(" in operands
]
foreign = [
    name for name in libraries if not re.fullmatch(r"(?i)(kernel32|msvcrt|python3\d+)\.dll", name)
]

if {register for *_, register in wide} != {"y", "z"}:
    sys.exit("The engine lacks its AVX2 or its AVX-512 path.")
if aligned:
    sys.exit(f"{len(aligned)} AVX moves need aligned memory, and may crash: {aligned[0]}")
if foreign:
    sys.exit(f"The engine needs {', '.join(foreign)}, which a user may not have.")
print(f"None of {len(wide):,} AVX instructions needs aligned memory.")
