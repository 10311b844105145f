package dev.stoma.sample.cli;

import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.internal.management.views.RoutingExplanation;
import dev.stoma.internal.management.views.TrialRequest;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.message.SyntheticRequest;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

import org.springframework.web.server.ServerWebExchange;

/** The {@code explain} command. */
@SuppressWarnings("NullAway.Init")
@Command(name = "explain",
		description = "Says which route a request would get and why, which policies would run, and where it would go.",
		exitCodeListHeading = "%nExit codes:%n", exitCodeList = { "0:It was printed.",
				"1:The configuration has faults, or cannot be read.", "2:The arguments are wrong." })
final class ExplainCommand extends LoadingCommand {

	private static final Pattern URL = Pattern.compile("(?is)(?:https?://([^/?#]+)|(?=/))([^#]*)(?:#.*)?");

	private static final List<String> CHOOSERS = List.of("traffic-split", "dynamic-routing");

	@Parameters(index = "0", paramLabel = "FILE", description = "YAML or properties.")
	private Path file;

	@Parameters(index = "1", paramLabel = "METHOD", description = "Such as GET.")
	private String method;

	@Parameters(index = "2", paramLabel = "URL", description = "A whole URL, or a path with its query.")
	private String url;

	@Option(names = { "-H", "--header" }, paramLabel = "NAME:VALUE", description = "Adds a request header.")
	private List<String> headers = new ArrayList<>();

	@Option(names = "--ip", paramLabel = "ADDRESS", description = "The peer's address. By default, 127.0.0.1.")
	private @Nullable String ip;

	@Override
	public Integer call() {
		// A wrong request is reported before the slow part.
		request("");
		return show(this.file, (engine, environment) -> {
			Map<String, @Nullable Object> view = new RoutingExplanation(Objects.requireNonNull(engine.table()),
					request(SyntheticRequest.basePath(environment)))
				.toMap();
			if (this.json) {
				out().println(Json.text(view));
			}
			else {
				print(view);
			}
		});
	}

	private ServerWebExchange request(String basePath) {
		Matcher parts = URL.matcher(this.url);
		if (!parts.matches()) {
			throw new ParameterException(this.spec.commandLine(), "URL must start with http://, https:// or a slash");
		}
		try {
			return TrialRequest.of(basePath, this.method,
					parts.group(2).startsWith("/") ? parts.group(2) : "/" + parts.group(2), parts.group(1), this.ip,
					this.headers);
		}
		catch (GatewayException ex) {
			throw new ParameterException(this.spec.commandLine(), ex.getMessage());
		}
	}

	private void print(Map<String, @Nullable Object> view) {
		Table summary = new Table();
		if (view.get("route") == null) {
			summary.row("Route:", "none")
				.row("Answer:", view.get("status") + " " + Objects.toString(view.get("error"), ""))
				.row("Reason:", view.get("message"));
		}
		else {
			summary.row("Route:", view.get("route")).row("Pattern:", view.get("path"));
			if (view.get("params") instanceof Map<?, ?> params && !params.isEmpty()) {
				summary.row("Variables:",
						params.entrySet().stream().map(Object::toString).collect(Collectors.joining(", ")));
			}
			summary.row("Upstream:", Objects.toString(view.get("upstream"), "none of its own"));
			((List<?>) Objects.requireNonNull(view.get("policies"))).stream()
				.map((policy) -> (Map<?, ?>) policy)
				.filter((policy) -> CHOOSERS.contains(String.valueOf(policy.get("type")))
						&& !"skipped".equals(policy.get("outcome")))
				.forEach((policy) -> summary.row("",
						"The policy '" + policy.get("name") + "' may choose another upstream and path"));
		}
		summary.print(out(), "");
		print("Policies, outermost first:", view.get("policies"), "priority", "name", "source", "outcome", "reason");
		print("Other routes for this path:", view.get("rejected"), "route", "path", "reason");
	}

	private void print(String heading, @Nullable Object entries, String... keys) {
		if (entries instanceof List<?> list && !list.isEmpty()) {
			Table table = new Table();
			list.forEach((entry) -> table.row(Stream.of(keys).map(((Map<?, ?>) entry)::get).toArray()));
			out().println();
			out().println(heading);
			table.print(out(), "  ");
		}
	}

}
