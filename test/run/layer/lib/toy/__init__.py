import hashlib

import bb.runqueue
import bb.siggen


def digest(path, sigfile, task, d):
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()


class Equivalence(bb.siggen.SignatureGeneratorUniHashMixIn, bb.siggen.SignatureGeneratorBasicHash):
    name = "equivalence"

    def init_rundepcheck(self, data):
        super().init_rundepcheck(data)
        self.server, self.method = data.getVar("BB_HASHSERVE"), "toy.digest"


class Backwards(bb.runqueue.RunQueueScheduler):
    name = "backwards"

    def next(self):
        return max(self.buildable)


bb.siggen.Equivalence = Equivalence
