# A thin front for CMake. Pass more options as in: make test CMAKE_FLAGS=-DKILN_WERROR=ON
BUILD ?= build
JOBS ?= $(shell nproc)
BIN = $(BUILD)/bin
RESIDUE = 11 19 23 --modulus 30 --residue 5
CONFIGURE = cmake -S . -B $(BUILD) -DCMAKE_UNITY_BUILD=ON $(CMAKE_FLAGS)

.PHONY: all demo test package clean

all:
	@.ci/install-packages build
	$(CONFIGURE) -DKILN_TESTS=OFF
	cmake --build $(BUILD) --parallel $(JOBS)

demo: all
	$(BIN)/frobenius qubo $(RESIDUE) | $(BIN)/qbsolv -S 0 | $(BIN)/frobenius decode $(RESIDUE)
	python3 tests/bench/generate.py tour 25 | $(BIN)/qbsolv

test:
	@.ci/install-packages build test
	$(CONFIGURE) -DKILN_TESTS=ON
	cmake --build $(BUILD) --parallel $(JOBS)
	ctest --test-dir $(BUILD) --output-on-failure --parallel $(JOBS)

package: all
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD)
