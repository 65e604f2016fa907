"""Extract the meshes with their textures, and tell how many geometries each has: extract_meshes.py FILE FOLDER"""

import sys
from xml.etree import ElementTree

import amlx


def main(path: str, folder: str) -> int:
    with amlx.open(path) as container:
        for part in container.parts:
            if part.role == "collada":
                with container.open(part) as stream:
                    tags = (element.tag for _, element in ElementTree.iterparse(stream))
                    print(f"{part.path!r}: geometries: {sum(tag.endswith('}geometry') for tag in tags)}")

    unpacked = amlx.unpack(path, folder, role="collada", refs="relative")
    for finding in unpacked.findings:
        print(finding)
    print(f"{len(unpacked.files)} files in {unpacked.folder}")
    return 1 if unpacked.findings else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2]) if len(sys.argv) == 3 else __doc__)
