FLAGS := $(shell pkg-config --cflags --libs ffed)

all: from_c from_cxx

from_c: consumer.c
	$(CC) -std=c99 $< $(FLAGS) -lm -o $@

from_cxx: consumer.c
	$(CXX) -x c++ $< -x none $(FLAGS) -o $@
