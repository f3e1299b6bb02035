# Checks every proof, checks that none rests on an assumption, and builds the extracted refiner.

COQC ?= coqc
COQDEP ?= coqdep
OCAMLOPT ?= ocamlopt
export COQC

SOURCES := $(wildcard *.v)

.PHONY: all theorems clean
.DELETE_ON_ERROR:

all: theorems build/refiner

theorems: $(SOURCES:.v=.vo)
	@sh check_assumptions.sh

%.vo: %.v
	$(COQC) -Q . Fibers $<

build/model.ml: extraction/Extract.v Refiner.vo
	$(COQC) -Q . Fibers $<

build/refiner: build/model.ml extraction/driver.ml
	cp extraction/driver.ml build/
	cd build && $(OCAMLOPT) -o refiner model.mli model.ml driver.ml

build/dependencies.mk: $(SOURCES)
	@mkdir -p build
	$(COQDEP) -Q . Fibers $(SOURCES) > $@

clean:
	rm -rf build
	for folder in . extraction; do \
	    (cd $$folder && rm -f *.vo *.vok *.vos *.glob .*.aux .*.cache); \
	done

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies.mk
endif
