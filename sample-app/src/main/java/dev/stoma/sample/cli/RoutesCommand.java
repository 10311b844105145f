package dev.stoma.sample.cli;

import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;

import dev.stoma.PolicyInfo;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.management.views.RouteViews;
import dev.stoma.internal.support.body.Json;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The {@code routes} command. */
@SuppressWarnings("NullAway.Init")
@Command(name = "routes", description = "Lists the routes, with their policies in the order in which they run.",
		exitCodeListHeading = "%nExit codes:%n", exitCodeList = { "0:It was printed.",
				"1:The configuration has faults, or cannot be read.", "2:The arguments are wrong." })
final class RoutesCommand extends LoadingCommand {

	@Parameters(paramLabel = "FILE", description = "YAML or properties.")
	private Path file;

	@Override
	public Integer call() {
		return show(this.file, (engine, environment) -> {
			List<CompiledRoute> routes = Objects.requireNonNull(engine.table()).routes();
			if (this.json) {
				out().println(Json.text(routes.stream().map(RouteViews::outline).toList()));
				return;
			}
			Table table = new Table().row("ROUTE", "METHODS", "HOSTS", "PATHS", "UPSTREAM", "POLICIES", "WHEN");
			routes.forEach((route) -> table.row(route.id(), list(new TreeSet<>(route.methods()), "*"),
					list(route.hosts(), "*"), list(route.paths(), ""), route.upstream(),
					list(route.policies().stream().map(PolicyInfo::name).toList(), "-"),
					Objects.toString(RouteViews.condition(route.when()), "-")));
			table.print(out(), "");
		});
	}

	private static String list(Collection<String> items, String none) {
		return items.isEmpty() ? none : String.join(", ", items);
	}

}
