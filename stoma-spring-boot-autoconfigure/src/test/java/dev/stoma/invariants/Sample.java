package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

/** One configuration of a policy, and what the model needs to know of it. */
final class Sample {

	final String type;

	final String options;

	final List<Consumer<Request>> preparations = new ArrayList<>();

	final List<Trick> tricks = new ArrayList<>();

	final List<String> identityHeaders = new ArrayList<>();

	Predicate<Caller> admitted = (caller) -> true;

	@Nullable BiPredicate<Caller, Arrival> judgement;

	@Nullable String withheld;

	@Nullable String hidden;

	@Nullable Server target;

	@Nullable String track;

	boolean guard;

	boolean shield;

	boolean authenticates;

	boolean answers;

	boolean editsBody;

	boolean doubtful;

	boolean unannounced;

	boolean undeclared;

	/** The options are the inside of a YAML flow map. */
	Sample(String type, String options) {
		this.type = type;
		this.options = options;
	}

	/** Adds to every request what the policy needs, or is there to remove. */
	Sample sends(Consumer<Request> preparation) {
		this.preparations.add(preparation);
		return this;
	}

	/** It is a guard, which refuses a request that has been changed in this way. */
	Sample refuses(Consumer<Request> offence) {
		this.guard = true;
		this.tricks.add(new Trick(this, true, offence));
		return this;
	}

	/** It is a guard, which admits only these callers. */
	Sample admits(Predicate<Caller> callers) {
		this.guard = true;
		this.admitted = callers;
		return this;
	}

	/** It is a guard, which identifies callers by this header. */
	Sample authenticates(String header, Function<Request, String> credential) {
		this.authenticates = true;
		return admits(Caller::isKnown).refuses((request) -> request.header(header, "wrong"))
			.sends((request) -> request.header(header,
					request.caller.isKnown() ? new String[] { credential.apply(request) } : new String[0]));
	}

	/** It is a guard, and this holds for whatever an upstream gets through it. */
	Sample judges(BiPredicate<Caller, Arrival> judgement) {
		this.guard = true;
		this.judgement = judgement;
		return this;
	}

	/** A way to mislead a guard. The request may pass, if the upstream is not misled. */
	Sample tries(Consumer<Request> trick) {
		this.tricks.add(new Trick(this, false, trick));
		return this;
	}

	/** The guard only protects the upstream, so a cache may answer in front of it. */
	Sample shields() {
		this.shield = true;
		return this;
	}

	/** It tells the upstream who is calling by this header. */
	Sample tells(String header) {
		this.identityHeaders.add(header);
		return this;
	}

	/** It keeps this text, which the client sends, from upstreams. */
	Sample withholds(String text) {
		this.withheld = text;
		return this;
	}

	/** It keeps this text, which is in every {@link Answer}, from clients. */
	Sample hides(String text) {
		this.hidden = text;
		return this;
	}

	/** It calls this server beside the route's own. */
	Sample calls(Server server) {
		this.target = server;
		return this;
	}

	/** It sends a request whose {@code x-track} has this value to this server. */
	Sample routes(String track, Server server) {
		this.track = track;
		return calls(server);
	}

	/** The gateway cannot know that it routes requests until it does. */
	Sample unannounced() {
		this.unannounced = true;
		return this;
	}

	/** The gateway cannot know its upstream until a request is sent there. */
	Sample undeclared() {
		this.undeclared = true;
		return this;
	}

	/** It answers every request itself. */
	Sample answers() {
		this.answers = true;
		return this;
	}

	/**
	 * It answers every request itself, from what this server says to a request of its own
	 * for /part.
	 */
	Sample gathers(Server server) {
		return answers().calls(server);
	}

	/** It adds to the request's body. */
	Sample editsBody() {
		this.editsBody = true;
		return this;
	}

	/** These options do not do what they seem to, and must be reported. */
	Sample doubtful() {
		this.doubtful = true;
		return this;
	}

	boolean takes(Call call) {
		return call.track().equals(this.track);
	}

	@Override
	public String toString() {
		return this.type + " {" + this.options + "}";
	}

	/**
	 * A change to an honest request.
	 *
	 * @param refused whether the sample must refuse the changed request
	 */
	record Trick(Sample sample, boolean refused, Consumer<Request> change) {
	}

}
