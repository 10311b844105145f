package dev.stoma.internal.exchange;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.SafeCallbacks;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

/**
 * The span of an exchange, or of work detached from it. Whatever it has seen is released
 * when it ends, however the policies behaved.
 */
public final class ExchangeLifetime {

	private final ExchangeServices services;

	private final List<MessageParts> responses = new ArrayList<>(2);

	private BufferBudget.@Nullable Account account;

	private @Nullable Consumer<GatewayExchange.Completion> hooks;

	private GatewayExchange.@Nullable Completion completion;

	private @Nullable List<Mono<?>> afterwards;

	private @Nullable Runnable onClosed;

	/** The request itself, and each piece of work that follows from it. */
	private int users = 1;

	ExchangeLifetime(ExchangeServices services) {
		this.services = services;
	}

	public synchronized BufferBudget.Account account() {
		if (this.account == null) {
			this.account = this.services.budget().open();
			if (this.users == 0) {
				this.account.close();
			}
		}
		return this.account;
	}

	/** Sets what runs once the request and all work that follows from it have ended. */
	public synchronized void onClosed(Runnable action) {
		this.onClosed = action;
	}

	/**
	 * Makes sure that the response is released, at the latest when this lifetime ends.
	 */
	public void track(GatewayResponse response) {
		MessageParts parts = MessageParts.of(response);
		if (!parts.claim(this)) {
			return;
		}
		synchronized (this) {
			if (this.users > 0) {
				this.responses.add(parts);
				return;
			}
		}
		parts.end(SignalType.CANCEL);
	}

	void onEnd(Consumer<GatewayExchange.Completion> hook) {
		Consumer<GatewayExchange.Completion> guarded = SafeCallbacks.guarded(hook);
		GatewayExchange.Completion ended;
		synchronized (this) {
			ended = this.completion;
			if (ended == null) {
				this.hooks = (this.hooks != null) ? this.hooks.andThen(guarded) : guarded;
				return;
			}
		}
		guarded.accept(ended);
	}

	void background(Mono<?> work) {
		if (!this.services.background().reserve()) {
			return;
		}
		Runnable done;
		synchronized (this) {
			done = join();
			if (this.completion == null) {
				this.afterwards = Objects.requireNonNullElseGet(this.afterwards, ArrayList::new);
				this.afterwards.add(work);
				return;
			}
		}
		this.services.background().run(work, done);
	}

	/** Keeps buffers charged and policies open until the result is run. */
	synchronized Runnable join() {
		if (this.users == 0) {
			return () -> {
			};
		}
		this.users++;
		return this::leave;
	}

	/** Ends the exchange. Only the first call counts. */
	public void end(@Nullable GatewayResponse response, long bytes, SignalType signal) {
		Ending ending = new Ending(response, bytes, signal);
		Consumer<GatewayExchange.Completion> listeners;
		List<Mono<?>> work;
		synchronized (this) {
			if (this.completion != null) {
				return;
			}
			this.completion = ending;
			listeners = this.hooks;
			work = this.afterwards;
		}
		if (response != null) {
			MessageParts.of(response).end(signal);
		}
		releaseResponses();
		if (listeners != null) {
			listeners.accept(ending);
		}
		if (work != null) {
			work.forEach((task) -> this.services.background().run(task, this::leave));
		}
		leave();
	}

	private void leave() {
		Runnable action;
		synchronized (this) {
			if (--this.users > 0) {
				return;
			}
			if (this.account != null) {
				this.account.close();
			}
			action = this.onClosed;
		}
		releaseResponses();
		if (action != null) {
			action.run();
		}
	}

	private void releaseResponses() {
		for (MessageParts next = nextResponse(); next != null; next = nextResponse()) {
			// Detached work may have handed it on to a client.
			if (next.isClaimedBy(this)) {
				next.end(SignalType.CANCEL);
			}
		}
	}

	private synchronized @Nullable MessageParts nextResponse() {
		return this.responses.isEmpty() ? null : this.responses.remove(this.responses.size() - 1);
	}

	private record Ending(@Nullable GatewayResponse response, long bytes,
			SignalType signal) implements GatewayExchange.Completion {

		@Override
		public int status() {
			return (this.response != null) ? this.response.status() : 499;
		}

	}

}
