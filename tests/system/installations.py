"""Folders that foamopt takes for an OpenFOAM, though they hold none of its programs."""


def bare_installation(folder):
    for name, text in {"etc/controlDict": "", "META-INFO/api-info": "api=2412\npatch=0\n"}.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    return folder


def bare_conda_environment(folder):
    (folder / "conda-meta").mkdir(parents=True)
    (folder / "conda-meta/openfoam-2412-h0_0.json").write_text("{}")
    return folder
