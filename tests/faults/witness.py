"""A real `cardroom witness serve`, in a home of its own."""

import psutil

from cardroom.witnesses import store
from tests.deploy.services import free_port
from tests.faults.processes import descendants, kill, until


class Witness:
    def __init__(self, commands, room_key):
        self._commands, self._address = commands, f"127.0.0.1:{free_port()}"
        self._home = commands.folder / "regulator"
        self.file = self._home / "witness" / store.FILE
        self.key = commands.finish(self._start("init", "gaming.example/w1")).strip()
        commands.finish(self._start("add", "Stormy", room_key))
        self.setting = f"http://{self._address} {self.key}"
        self.serve()

    def _start(self, *arguments):
        return self._commands.start("witness", *arguments, CARDROOM_HOME=str(self._home))

    def serve(self):
        self._serving = self._start("serve", "--bind", self._address)
        until(lambda: "is serving" in self._serving.output.read_text(), "the witness to start")

    def processes(self):
        master = psutil.Process(self._serving.pid)
        return [master, *master.children()]

    def kill(self):
        kill(victims := self.processes())
        until(lambda: not set(victims) & set(descendants()), "the witness to end")

    def stop(self):
        self._serving.terminate()
        self._commands.finish(self._serving)

    def problems(self, cosignatures):
        """Given the room's cosignatures. No crash, on either side, may look like a fork."""
        with store.opened(self.file.parent) as kept:
            (room,) = kept.rooms()
            if forks := kept.count_forks(room):
                yield f"the witness refused {forks} checkpoints as forks"
            for size, note in cosignatures:
                seen = kept.of_size(room, size)
                if not seen or seen.note.partition("\n\n")[0] != note.partition("\n\n")[0]:
                    yield f"the witness has forgotten the checkpoint of {size} that it cosigned"
