from .errors import CpueError as CpueError
from .store.connection import Warehouse as Warehouse
