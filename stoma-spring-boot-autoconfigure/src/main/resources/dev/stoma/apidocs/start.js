const page = document.getElementById("ui");

async function start() {
  const response = await fetch("apis");
  if (!response.ok) {
    throw new Error(`The list of APIs could not be read: status ${response.status}`);
  }
  const apis = await response.json();
  if (apis.length === 0) {
    throw new Error("No API is served on this host");
  }
  const isShared = (title) => apis.filter((api) => api.title === title).length > 1;
  SwaggerUIBundle({
    domNode: page,
    urls: apis.map((api) => ({ url: api.url, name: isShared(api.title) ? `${api.title} (${api.id})` : api.title })),
    presets: [SwaggerUIBundle.presets.apis, SwaggerUIStandalonePreset],
    layout: "StandaloneLayout",
    deepLinking: true,
    oauth2RedirectUrl: new URL("oauth2-redirect.html", location.href).href,
    // The default sends each document's address to swagger.io.
    validatorUrl: null,
  });
}

start().catch((error) => { page.textContent = error.message; });
