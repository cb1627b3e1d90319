"""What an audit can ask about. Each kind of property is a class, and `registry.py` lists them all."""

from ..trials import Trial
from .base import Property
from .registry import PROPERTIES, as_property

__all__ = ["PROPERTIES", "Property", "Trial", "as_property"]
