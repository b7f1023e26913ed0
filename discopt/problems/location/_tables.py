"""A facility location problem from tables of sites, customers and routes."""

from __future__ import annotations

import math
from typing import Any

from discopt._tables import read_table


def _coordinates(rows: list[dict[str, Any]]) -> list[tuple[Any, Any]] | None:
    return (
        [(row["x"], row["y"]) for row in rows] if all("x" in r and "y" in r for r in rows) else None
    )


def from_tables(sites: Any, customers: Any, costs: Any) -> dict[str, Any]:
    sizes: dict[Any, list[dict[str, Any]]] = {}
    for i, row in enumerate(read_table(sites, "sites", ("site", "capacity", "fixed_cost"))):
        if (flag := row.get("required")) not in (True, False, None) and flag == flag:
            raise ValueError(f"sites, row {i}: required is {flag!r}; it must be True or False")
        sizes.setdefault(row["site"], []).append(row)
    for rows in sizes.values():
        if not any(row.get("required") in (True, 1) or row["capacity"] == 0 for row in rows):
            rows.insert(0, {**rows[0], "capacity": 0, "fixed_cost": 0})
    buyers: dict[Any, dict[str, Any]] = {}
    for i, row in enumerate(read_table(customers, "customers", ("customer", "demand"))):
        if buyers.setdefault(row["customer"], row) is not row:
            raise ValueError(f"customers, row {i}: {row['customer']!r} is listed twice")
    routes: dict[tuple[Any, Any], Any] = {}
    for i, row in enumerate(read_table(costs, "costs", ("site", "customer", "cost"))):
        for column, known in (("site", sizes), ("customer", buyers)):
            if row[column] not in known:
                raise ValueError(f"costs, row {i}: {row[column]!r} is not among the {column}s")
        if (route := (row["site"], row["customer"])) in routes:
            raise ValueError(f"costs, row {i}: the route {route} is listed twice")
        routes[route] = row["cost"]
    return {
        "capacities": [[row["capacity"] for row in rows] for rows in sizes.values()],
        "fixed_costs": [[row["fixed_cost"] for row in rows] for rows in sizes.values()],
        "demand": [row["demand"] for row in buyers.values()],
        "transport": [[routes.get((site, buyer), math.inf) for buyer in buyers] for site in sizes],
        "site_names": list(sizes),
        "customer_names": list(buyers),
        "site_coordinates": _coordinates([rows[0] for rows in sizes.values()]),
        "customer_coordinates": _coordinates(list(buyers.values())),
    }
