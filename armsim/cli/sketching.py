"""`armsim sketch`."""

from argparse import Namespace

from armsim.cli.opening import open_scene
from armsim.cli.output import progress_bar, warn
from armsim.errors import InputError
from armsim.files import check_output, writing
from armsim.hardware.dry_run import Unsafe
from armsim.hardware.sketch import follow_sketch, scene_sketch


def sketch(options: Namespace) -> int:
    """`armsim sketch`: print an Arduino sketch that plays the scene, or one that armsim drives live."""
    scene = open_scene(options) if options.arm else None
    if options.output:
        check_output(options.output, scene.files if scene else [])
    if options.follow:
        if scene and (options.board or scene.design.board) == "feetech":
            raise InputError("servos on a bus need no sketch. Connect to their adapter with --port.")
        text, warnings = follow_sketch()
    elif scene is None:
        raise InputError("name the scene to play, or add --follow for a sketch that armsim drives live.")
    else:
        try:
            with progress_bar("Checking") as progress:
                text, warnings = scene_sketch(scene, options.board, progress)
        except Unsafe as unsafe:
            warn(str(unsafe))
            return 1
    if options.output:
        with writing(options.output) as temporary:
            temporary.write_text(text, encoding="utf-8")
    else:
        print(text, end="")
    for warning in warnings:
        warn(warning)
    return 0
