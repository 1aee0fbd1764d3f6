<#if partial><@message/><#else>
  <#assign title = {"403": "Not permitted", "404": "Not found", "503": "Unavailable"}[failure.status?c]!"That did not work">
  <@document title>
    <main class="alone">
      <@brand/>
      <section class="card">
        <h1>${title}</h1>
        <div id="notice"><@message/></div>
        <a href="/">Back to the overview</a>
      </section>
    </main>
  </@document>
</#if>
