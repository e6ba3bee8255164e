# Prints the CSV of `converge` for the case `name` beside the paper's errors, and fails if an entry is out of range.
# The first file is paper-tables.csv.

FNR == NR {
    if ($1 == name) {
        nominal[$2] = $3; lowest[$2] = $4; highest[$2] = $5
        for (i = 6; i <= NF; i++) { paper[$2, i - 5] = $i; missing++ }
    }
    next
}

FNR == 1 {
    printf "\n%s\n%-14s %5s %10s %10s %6s %6s  %s\n", name, "scheme", "cfl", "paper", "ours", "ratio", "order", "allowed ratio"
    next
}

{
    theirs = paper[$1, ++row[$1]]; ratio = $3 / theirs; missing--
    good = ratio >= lowest[$1] && ratio <= highest[$1]
    # Below 1e-14 the round-off of the reference run shows in the order.
    if (nominal[$1] != "" && $5 != "" && $3 > 1e-14 && ($5 - nominal[$1] > 0.15 || nominal[$1] - $5 > 0.15)) good = 0
    if (!good) failures++
    order = ($5 == "") ? "-" : sprintf("%.2f", $5)
    printf "%-14s %5s %10.2e %10.2e %6.3f %6s  %s to %s  %s\n", $1, $2, theirs, $3, ratio, order, lowest[$1], highest[$1], good ? "ok" : "OUTSIDE TOLERANCE"
}

END { exit failures || missing }
