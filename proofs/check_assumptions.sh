#!/bin/sh
# Fails unless every statement of the compiled Theorems.v is proved from no assumption.
set -eu

statement='Theorem|Lemma|Corollary|Proposition|Fact|Remark|Example'
names=$(sed -nE "s/^[[:space:]]*($statement)[[:space:]]+([[:alnum:]_']+).*/\2/p" Theorems.v)
if [ -z "$names" ]; then
    echo "Theorems.v has no statement" >&2
    exit 1
fi

mkdir -p build
{
    echo 'From Fibers Require Theorems.'
    for name in $names; do
        echo "Goal True. idtac \"$name:\". Abort. Print Assumptions Theorems.$name."
    done
} > build/Assumptions.v
${COQC:-coqc} -Q . Fibers build/Assumptions.v > build/assumptions.txt

for name in $names; do
    printf '%s:\nClosed under the global context\n' "$name"
done > build/no_assumptions.txt
if ! diff -U1 build/no_assumptions.txt build/assumptions.txt >&2; then
    echo "A statement of Theorems.v rests on an assumption" >&2
    exit 1
fi

# Print Assumptions sees only what the statements use.
if grep -nwE 'Admitted|Axioms?|Parameters?|Conjectures?' ./*.v >&2; then
    echo "A proof is unfinished, or an axiom is declared" >&2
    exit 1
fi
echo "$(echo "$names" | wc -l) statements are proved from no assumption"
