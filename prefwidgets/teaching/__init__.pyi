from .classroom import pool as pool
from .exercises import check as check
from .lookup import sketch as sketch
