* Mix three ingredients at the least cost, with a penalty on the first two.
NAME blend
ROWS
 N cost
 E total
 G protein
 L fat
COLUMNS
 oats cost 1 total 1
 oats protein 0.1 fat 0.1
 peas cost 2 total 1
 peas protein 0.3
 nuts cost 3 total 1
 nuts protein 0.4 fat 0.5
RHS
 rhs total 1 protein 0.25
 rhs fat 0.2
RANGES
 range fat 0.15
BOUNDS
 UP bound peas 0.5
QUADOBJ
 oats oats 1
 peas peas 1
ENDATA
