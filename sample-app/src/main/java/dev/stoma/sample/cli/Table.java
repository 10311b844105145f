package dev.stoma.sample.cli;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** Text in aligned columns. */
final class Table {

	private final List<List<String>> rows = new ArrayList<>();

	Table row(@Nullable Object... cells) {
		this.rows.add(Stream.of(cells).map((cell) -> Objects.toString(cell, "")).toList());
		return this;
	}

	void print(PrintWriter out, String indent) {
		Map<Integer, Integer> widths = new HashMap<>();
		this.rows.forEach((row) -> IntStream.range(0, row.size())
			.forEach((i) -> widths.merge(i, row.get(i).length(), Math::max)));
		for (List<String> row : this.rows) {
			out.println(IntStream.range(0, row.size())
				.mapToObj((i) -> row.get(i) + " ".repeat(widths.getOrDefault(i, 0) - row.get(i).length()))
				.collect(Collectors.joining("  ", indent, ""))
				.stripTrailing());
		}
	}

}
