"""The materials that a load case changes."""

from foamopt.case import schema
from foamopt.case.flow import ABOVE_ALL_LAYERS
from foamopt.case.kinds import Context, expected
from foamopt.case.materials import read_materials
from foamopt.case.model import Material
from foamopt.case.sections import Record, Section
from foamopt.dictionary.tree import Dictionary
from foamopt.reading.problems import Invalid


def read_changed_materials(load_case: Record, shared: Record, context: Context) -> tuple[Material, ...]:
    """Merge the load case's `materials` over the `shared` ones, and return those that it names."""
    if (given := load_case.entries.get("materials")) is None or given.is_broken:
        return ()
    if not isinstance(given.value, Dictionary):
        raise expected("a dictionary, materials { ... }", given)
    merged = Dictionary(owner=given, is_broken=given.value.is_broken)
    for name, change in given.value.entries.items():
        if change.is_variable or name.startswith("_"):
            continue
        shared.refer(name, "material", change.where)
        if not isinstance(change.value, Dictionary):
            raise Invalid(f"expected a dictionary; write {name} {{ K0 ...; }}", change.where)
        if cost := change.value.entries.get("cost"):
            message = "is the same in every load case; give it in constant/materialProperties"
            raise Invalid(message, cost.where)
        merged.put(shared.entries[name].copy(0))
        merged.merge(change.copy(ABOVE_ALL_LAYERS))
    records = Section(each=schema.MATERIAL).read_dictionary(merged, given.where, context)
    return read_materials(records, context)
