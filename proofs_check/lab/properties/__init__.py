"""What an audit can ask about. Each kind of property is a class.

Read the files in this order:

1. `base.py` says what every property must be able to do.
2. `of_groups.py` has two simple ones: that the protocol gives shares, and that it is symmetric.
3. `axioms.py` has the built-in axioms as plain functions, and `of_axioms.py` makes a property of such a function.
   `axiom_reading.py` runs one on unknown costs.
4. `of_notions.py` has the properties that every optimum, some optimum or some matching is an equilibrium.
5. `rankings.py` has the lemmas by which an equilibrium exists in games of any size, and `levels.py` finds
   the scale that the most general of them needs.
6. `convergence.py` has the property that a notion's moves come to an end.
7. `of_conjectures.py` makes a property of a user's function about whole games.
8. `registry.py` finds a property by its name.
"""

from ..trials import Trial
from .base import Property
from .registry import PROPERTIES, as_property

__all__ = ["PROPERTIES", "Property", "Trial", "as_property"]
