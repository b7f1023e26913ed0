"""In which month should each product be started? The data is made up."""

import discopt
from discopt.models import ProductionCalendar

products = {
    "name": ["press", "crane", "mixer", "pump", "lift", "saw"],
    "duration": [3, 2, 1, 1, 2, 1],
    "price": [90, 60, 20, 15, 45, 18],
}
hours = {
    "turning": [[60, 20, 0], [30, 10], 25, 35, [40, 5], 20],
    "assembly": [[0, 30, 70], [10, 50], 20, 15, [5, 45], 25],
}
months = ["Jan", "Feb", "Mar", "Apr"]
result = discopt.solve(ProductionCalendar(products, hours, months, min_output=15, balance="months"))
print(result)
print(result.loads)
