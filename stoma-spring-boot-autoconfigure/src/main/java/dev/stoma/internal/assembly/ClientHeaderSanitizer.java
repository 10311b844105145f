package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.JudgedValues;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WithheldHeaders;
import org.jspecify.annotations.Nullable;

/** Removes or withholds a client's identity headers before a route's first policy. */
final class ClientHeaderSanitizer {

	private final List<String> removed;

	private final Set<String> withheld;

	private final Set<String> judgedHeaders = new HashSet<>(0);

	private final Set<String> judgedParameters = new HashSet<>(0);

	private final Set<String> removable = new HashSet<>(0);

	private final Set<String> toldAnywhere;

	private final List<RequestEdit> renames;

	ClientHeaderSanitizer(RoutePlan plan, Set<String> identityHeaders, Set<String> toldAnywhere) {
		this.toldAnywhere = toldAnywhere;
		this.renames = plan.edits.stream().filter((edit) -> edit.renamedFrom() != null).toList();
		Set<String> removed = new HashSet<>();
		plan.steps.forEach((step) -> removed.addAll(step.policy().reservedHeaders));
		for (RequestEdit edit : plan.edits) {
			// A rename would carry the client's value past the mark that withholds it.
			String source = edit.renamedFrom();
			if (source != null && !CallerHeaders.isStandard(source)
					&& (identityHeaders.contains(source) || identityHeaders.contains(edit.name()))) {
				removed.add(source);
			}
			if (edit.copiesOtherClientText() && mayBeJudged(plan, edit)) {
				(edit.isHeader() ? this.judgedHeaders : this.judgedParameters).add(edit.name());
				// A template that comes out empty removes what an earlier guard judged.
				if (edit.template() != null && plan.steps.stream()
					.takeWhile((step) -> !step.options().edits.contains(edit))
					.anyMatch((step) -> mayJudge(step, edit))) {
					this.removable.add(edit.name());
				}
			}
		}
		this.removed = List.copyOf(removed);
		this.withheld = removed.containsAll(identityHeaders) ? Set.of() : identityHeaders;
	}

	/**
	 * Java code may read anything. A credential that is replaced draws a doubt instead.
	 */
	private static boolean mayBeJudged(RoutePlan plan, RequestEdit edit) {
		boolean credential = plan.steps.stream().anyMatch((step) -> step.policy().credentials.contains(edit.name()));
		return plan.steps.stream().anyMatch((step) -> credential ? mayJudge(step, edit) : step.policy().controlsAccess);
	}

	private static boolean mayJudge(RoutePlan.Step step, RequestEdit edit) {
		return step.policy().controlsAccess && (step.use().declaration().getType() == null || step.expressions()
			.flatMap((expression) -> expression.arguments(edit.isHeader() ? "header" : "query"))
			.anyMatch((name) -> edit.isHeader() ? HeaderText.sameName(name, edit.name()) : name.equals(edit.name())));
	}

	void applyTo(GatewayRequest request) {
		MessageParts parts = MessageParts.of(request);
		if (parts.trailers() != null) {
			this.withheld.forEach(parts::hideTrailer);
			this.toldAnywhere.forEach(parts::hideTrailer);
		}
		for (int i = 0; i < this.removed.size(); i++) {
			request.removeHeaderInAnySpelling(this.removed.get(i));
		}
		if (!this.withheld.isEmpty()) {
			WithheldHeaders.mark(MessageParts.of(request), this.withheld);
		}
		if (!this.judgedHeaders.isEmpty() || !this.judgedParameters.isEmpty()) {
			JudgedValues judged = new JudgedValues(this.judgedHeaders, this.judgedParameters, this.removable);
			MessageParts.of(request).judged(judged);
			request.beforeSend((target, headers) -> refuseChanged(judged.findChanged(headers, target.getRawQuery())));
		}
	}

	/**
	 * Such an upstream may be any of the gateway's servers, and it runs no send hooks.
	 */
	void applyForUndeclaredUpstream(Exchange exchange) {
		GatewayRequest request = exchange.request();
		for (String name : this.toldAnywhere) {
			List<String> values = new ArrayList<>(valuesOf(request, name));
			if (!values.isEmpty() && values.removeAll(clientValues(exchange.originalRequest(), name))) {
				request.removeHeaderInAnySpelling(name);
				values.forEach((value) -> request.addHeader(name, value));
			}
		}
		JudgedValues judged = MessageParts.of(request).judged();
		if (judged != null) {
			refuseChanged(judged.findChanged(request.headers(), request.rawQuery()));
		}
	}

	private List<String> clientValues(GatewayRequest original, String name) {
		Stream<String> sources = this.renames.stream()
			.filter((edit) -> edit.name().equals(name))
			.map(RequestEdit::renamedFrom);
		return Stream.concat(Stream.of(name), sources)
			.flatMap((source) -> valuesOf(original, source).stream())
			.toList();
	}

	private static List<String> valuesOf(GatewayRequest request, String name) {
		return HeaderText.valuesInAnySpelling(MessageParts.of(request).headers(), name);
	}

	private static void refuseChanged(@Nullable String changed) {
		if (changed != null) {
			throw new GatewayException(400, "invalid_request",
					"The request gives '" + changed + "' a second value under another name, or an empty one");
		}
	}

}
