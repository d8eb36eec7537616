"""A contract for import-linter: a folder is entered only through its `__init__.py`."""

from importlinter import Contract, ContractCheck, fields, output

ROOT = "metapop"


class Doors(Contract):
    """A file may import from its own folder, or the door of a folder that lies beside it or beside
    one of those around it. Only `users_of_the_root` may import the package's own door.
    """

    users_of_the_root = fields.SetField(subfield=fields.StringField())

    def check(self, graph, verbose):
        folders = {module for module in graph.modules if graph.find_children(module)}
        faults = [
            f"{module} is in a folder, so its name must start with _"
            for module in graph.modules
            if module.count(".") > 1 and not module.rpartition(".")[2].startswith("_")
        ]
        for importer in graph.modules:
            home = importer if importer in folders else importer.rpartition(".")[0]
            faults += [
                f"{importer} -> {imported}"
                for imported in graph.find_modules_directly_imported_by(importer)
                if not self._allows(importer, home, imported, imported in folders)
            ]
        return ContractCheck(kept=not faults, metadata={"faults": sorted(faults)})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)

    def _allows(self, importer, home, imported, is_door):
        if imported == ROOT:
            return any(_within(importer, user) for user in self.users_of_the_root)
        around = imported.rpartition(".")[0]
        if is_door:
            return _within(home, around) and not _within(home, imported)
        return around in (home, ROOT)


def _within(module, folder):
    return f"{module}.".startswith(f"{folder}.")
