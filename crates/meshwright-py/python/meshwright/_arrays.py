"""Checking what users give as arrays, and viewing the native ones."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Array


def view(array: Array, *row_shape: int) -> NDArray[Any]:
    return np.asarray(array).reshape(-1, *row_shape)


def numbers(given: ArrayLike, what: str) -> NDArray[Any]:
    """An array of a type that the model has, in the machine's byte order."""
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise ValueError(f"{what} must have rows of one length") from error
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind not in "biuf":
        raise ValueError(f"{what} must be integers or floats, not {array.dtype}")
    size = min(max(size, 4), 8) if kind == "f" else size
    return np.require(array, f"={'u' if kind == 'b' else kind}{size}", ["C", "A"])


def points(given: ArrayLike) -> tuple[int, NDArray[np.float64]]:
    """The number of coordinates that were given, and three for each node."""
    array = numbers(given, "points")
    if array.shape == (0,):
        array = array.reshape(0, 3)
    if array.ndim != 2 or not 1 <= array.shape[1] <= 3:
        raise ValueError(f"points must have the shape (nodes, 1 to 3), not {array.shape}")
    filled = np.zeros((len(array), 3))
    filled[:, : array.shape[1]] = array
    return array.shape[1], filled


def _refuse(array: NDArray[Any], is_wrong: NDArray[np.bool_], what: str, why: str) -> None:
    if is_wrong.any():
        place = tuple(np.argwhere(is_wrong)[0].tolist())
        raise ValueError(f"{what}{list(place)} is {array[place]}, {why}")


def _whole(given: ArrayLike, what: str) -> NDArray[Any]:
    array = numbers(given, what)
    if array.dtype.kind == "f":
        _refuse(array, array != np.floor(array), what, "not a whole number")
    return array


def indices(given: ArrayLike, what: str, count: int, noun: str) -> NDArray[np.uint32]:
    """Numbers of nodes or cells, of which there are `count`."""
    array = _whole(given, what)
    if array.size and (array.min() < 0 or array.max().item() >= count):
        _refuse(array, (array < 0) | (array >= count), what, f"but there are {count} {noun}")
    return array.astype(np.uint32, copy=False)


def labels(given: ArrayLike, what: str, count: int) -> NDArray[np.int64]:
    """One for each item, or one for all."""
    array = _whole(given, what)
    if array.shape not in ((), (count,)):
        raise ValueError(f"{what} must have the shape ({count},), not {array.shape}")
    array = np.broadcast_to(array, count)
    if array.dtype.kind != "i":
        _refuse(
            array,
            (array >= 2.0**63) | (array < -(2.0**63)),
            what,
            "too large for a label",
        )
    return np.ascontiguousarray(array, np.int64)
