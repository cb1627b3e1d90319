"""From trips to the groups that can share a vehicle, each with its cheapest route.

Read in this order:

1. `rates.py` and `own_columns.py`: what time and distance cost, for everyone or for each traveller.
2. `routes.py`: trips, routes, and the exact price of a route.
3. `shareable_groups.py`: the search as a whole. It takes the trips a few hundred at a time.
4. `window.py`: grows the feasible groups among those trips, one member at a time.
5. `stop_orders.py`: tries the orders of stops of many groups at once, on arrays.

`streets.py` gives the quickest drives. `stops.py` keeps positions for the report's map, and `implied_rates.py`
works a table's rates out from its rides.
"""
