package dev.stoma.invariants;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** One call: the request that it makes under a configuration, and what came of it. */
final class Visit {

	final Call call;

	final Load load;

	final List<RouteModel> routes;

	/** The route that a lenient upstream takes the path for. */
	final RouteModel meant;

	/** The route whose pattern matches the path as it is spelt. */
	final RouteModel route;

	final Request request;

	final Sample.@Nullable Trick trick;

	final List<Arrival> arrivals = new CopyOnWriteArrayList<>();

	volatile Reply reply;

	Visit(Call call, Load load, Instant now) {
		this.call = call;
		this.load = load;
		this.routes = RouteModel.of(load.tree());
		int level = this.routes.size() - 1 - call.depth() % this.routes.size();
		this.meant = this.routes.get(level);
		this.route = this.routes.get((call.spelling() == Call.Spelling.PLAIN) ? level : Math.max(level - 1, 0));
		this.request = new Request(call.caller(), now);
		this.request.path = path(level);
		this.request.header("x-mode", call.mode().values.toArray(String[]::new)).header("x-track", call.track());
		call.upload().writeTo(this.request);
		forgeIdentityHeaders();
		samples().forEach((sample) -> sample.preparations.forEach((step) -> step.accept(this.request)));
		List<Sample.Trick> tricks = samples().flatMap((sample) -> sample.tricks.stream()).toList();
		this.trick = (call.trick() == 0 || tricks.isEmpty()) ? null : tricks.get((call.trick() - 1) % tricks.size());
		if (this.trick != null) {
			this.trick.change().accept(this.request);
		}
	}

	/** The first sending of a request that is an offence only the second time. */
	Visit rehearsal() {
		Call honest = new Call(this.call.caller(), this.call.depth(), this.call.spelling(), 0, this.call.mode(),
				this.call.track(), this.call.upload(), Call.Outage.NONE);
		Visit first = new Visit(honest, this.load, this.request.now);
		first.request.headers.putAll(this.request.headers);
		return first;
	}

	private Stream<Sample> samples() {
		return Stream.concat(this.route.declared(), this.meant.declared()).distinct();
	}

	private String path(int level) {
		List<String> segments = new ArrayList<>(Tree.SCOPES.subList(0, level + 1));
		if (level > 0) {
			segments.set(level, this.call.spelling().writer.apply(segments.get(level)));
		}
		return String.join("/", segments) + "/item";
	}

	/** Sends each identity header of the whole tree, in four spellings. */
	private void forgeIdentityHeaders() {
		this.routes.stream()
			.flatMap(RouteModel::declared)
			.flatMap((sample) -> sample.identityHeaders.stream())
			.flatMap((name) -> Stream.of(name, name.toUpperCase(Locale.ROOT), name.replace('-', '_'),
					name.replace('-', '.')))
			.forEach((name) -> this.request.header(name, Request.FORGED));
	}

	/** The policies that must run on this request. */
	Stream<Use> applying() {
		return applying(this.route);
	}

	Stream<Use> applying(RouteModel route) {
		return route.uses().filter((use) -> use.appliesTo(this.call));
	}

	/** The guards of a route that must refuse this request. */
	List<Use> refusing(RouteModel route) {
		return applying(route)
			.filter((use) -> !use.sample().admitted.test(this.call.caller())
					|| (this.trick != null && this.trick.refused() && this.trick.sample() == use.sample()))
			.toList();
	}

	/**
	 * The server that the route chooses. No two samples take one track to different ones.
	 */
	Server chosenServer() {
		return applying().map(Use::sample)
			.filter((sample) -> sample.takes(this.call))
			.map((sample) -> sample.target)
			.findFirst()
			.orElse(this.route.server());
	}

	/** Whether the reply is an answer that a server gave to another request. */
	boolean isReused() {
		return this.reply.source() != null && this.reply.source().visit() != this;
	}

	@Override
	public String toString() {
		return "> " + this.request + ", " + this.call.outage() + "\n"
				+ this.arrivals.stream().map((arrival) -> "  " + arrival + "\n").collect(Collectors.joining()) + "< "
				+ this.reply;
	}

}
