package dev.stoma.internal.exchange;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.EndHooks;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

/**
 * Owns the responses and buffers of an exchange, or of work detached from it, and
 * releases them when it ends, however the policies behaved.
 */
public final class ExchangeLifetime extends EndHooks<GatewayExchange.Completion> {

	private final ExchangeServices services;

	private final List<MessageParts> responses = new ArrayList<>(2);

	private BufferBudget.@Nullable Account account;

	private @Nullable List<Mono<?>> backgroundWork;

	private @Nullable Runnable onClosed;

	/** One for the request itself, and one for each background task. */
	private int references = 1;

	ExchangeLifetime(ExchangeServices services) {
		this.services = services;
	}

	public synchronized BufferBudget.Account account() {
		if (this.account == null) {
			this.account = this.services.budget().open();
			if (this.references == 0) {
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
			if (this.references > 0) {
				this.responses.add(parts);
				return;
			}
		}
		parts.end(SignalType.CANCEL);
	}

	void background(Mono<?> work) {
		if (!this.services.background().reserve()) {
			return;
		}
		Runnable done;
		synchronized (this) {
			done = retain();
			if (!hasEnded()) {
				this.backgroundWork = Objects.requireNonNullElseGet(this.backgroundWork, ArrayList::new);
				this.backgroundWork.add(work);
				return;
			}
		}
		this.services.background().run(work, done);
	}

	/** Keeps buffers and policies open until the returned action is run. */
	synchronized Runnable retain() {
		if (this.references == 0) {
			return () -> {
			};
		}
		this.references++;
		return this::release;
	}

	/** Ends the exchange. Only the first call counts. */
	public void end(@Nullable GatewayResponse response, long bytes, SignalType signal) {
		ExchangeCompletion completion = new ExchangeCompletion(response, bytes, signal);
		Consumer<GatewayExchange.Completion> hooks;
		List<Mono<?>> work;
		synchronized (this) {
			hooks = markEnded(completion);
			if (hooks == null) {
				return;
			}
			work = this.backgroundWork;
		}
		if (response != null) {
			MessageParts.of(response).end(signal);
		}
		releaseResponses();
		hooks.accept(completion);
		if (work != null) {
			work.forEach((task) -> this.services.background().run(task, this::release));
		}
		release();
	}

	private void release() {
		Runnable action;
		synchronized (this) {
			if (--this.references > 0) {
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

	private record ExchangeCompletion(@Nullable GatewayResponse response, long bytes,
			SignalType signal) implements GatewayExchange.Completion {

		@Override
		public int status() {
			return (this.response != null) ? this.response.status() : 499;
		}

	}

}
