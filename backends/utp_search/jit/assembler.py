"""Turns a module in LLVM's language into machine code. It runs as a program, and imports nothing of ours.

Its arguments are a level of optimisation and some files. It reads the module from its input, and writes the code to
its output and to the first of the files that it can.

A process of its own can be left to finish, and takes nothing from the threads that search meanwhile.
"""

import os
import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from llvmlite import binding


def processor() -> tuple[str, str]:
    """Give the name and the features of this machine's processor."""
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:
        return "", ""


def machine() -> Any:
    """Describe this machine to LLVM."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.Target.from_triple(binding.get_process_triple()).create_target_machine(*processor(), jit=True)


def sealed(code: bytes) -> bytes:
    """Put a checksum before machine code, which would be run however damaged it was."""
    return sha256(code).digest() + code


def unsealed(data: bytes) -> bytes:
    """Give the code after a checksum, or nothing if they do not agree."""
    return data[32:] if sealed(data[32:]) == data else b""


def assemble(text: str, level: int) -> bytes:
    """Optimise a module, and give it as an object file."""
    target, module = machine(), binding.parse_assembly(text)
    module.triple, module.data_layout = target.triple, str(target.target_data)
    module.verify()
    options = binding.create_pipeline_tuning_options(speed_level=level)
    # Loops here go round a few times, and these would only slow them.
    options.loop_unrolling = options.loop_vectorization = options.loop_interleaving = options.slp_vectorization = False
    passes = binding.create_pass_builder(target, options)
    passes.getModulePassManager().run(module, passes)
    return bytes(target.emit_object(module))


def _store(data: bytes, path: Path) -> bool:
    draft = path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(path)
        return True
    with suppress(OSError):
        draft.unlink()
    return False


if __name__ == "__main__":
    output = sealed(assemble(sys.stdin.read(), int(sys.argv[1])))
    any(_store(output, Path(name)) for name in sys.argv[2:])
    sys.stdout.buffer.write(output)
