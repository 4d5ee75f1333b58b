"""A reading of a run: a way to look at it that changes the rows that the views stand on, and never the run.

A reading is made of lenses, such as a region. Each changes a few relations at the bottom, and every view above them
follows, a model's own too. Lenses combine because each changes relations that the others leave alone.

The digest and the audits never look through a lens. They read the whole run as it was posted.
"""

from dataclasses import dataclass

from .._run.manifest import Manifest
from .lens import AddedTable, Lens
from .region import Region


@dataclass(frozen=True)
class Reading:
    """It has a field for each sort of lens, so the order in which a user asks for them does not matter.

    Together they act as one `Lens`.
    """

    region: Region | None = None

    @property
    def lenses(self) -> list[Lens]:
        return [lens for lens in (self.region,) if lens is not None]

    @property
    def is_as_posted(self) -> bool:
        return not self.lenses

    def __str__(self) -> str:
        return ", ".join(map(str, self.lenses))

    def manifest(self, manifest: Manifest) -> Manifest:
        seen = manifest
        for lens in self.lenses:
            seen = lens.manifest(seen)
        return seen

    def tables(self) -> dict[str, AddedTable]:
        return {name: table for lens in self.lenses for name, table in lens.tables().items()}

    def views(self, manifest: Manifest) -> dict[str, str]:
        return {name: sql for lens in self.lenses for name, sql in lens.views(manifest).items()}


AS_POSTED = Reading()
